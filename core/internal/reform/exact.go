package reform

import (
	"slices"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/internal/structure"
	"github.com/poise-solver/poise/core/internal/vec"
	"github.com/poise-solver/poise/core/model"
)

// Inexact says why the follower's optimality conditions may not describe its replies, or returns "". They do
// when its constraints are linear in its own variables, so that multipliers exist, and any objective is smooth
// and convex in them.
func Inexact(p *model.MPEC) string {
	follower := &p.Follower
	position := positions(follower.Owns)
	for _, constraint := range follower.Constraints {
		if !linearIn(constraint.Body, position) {
			return "the follower's constraints are not linear in its variables, so it may have replies without multipliers"
		}
	}
	switch {
	case follower.Objective.Sense == model.NoObjective:
		return ""
	case !smoothIn(follower.Objective.Expr, position):
		return "the follower's objective has kinks or steps, so its best reply need not be a stationary point"
	case !convexQuadratic(follower, position):
		return "the follower is not provably convex, so a stationary point need not be its best reply"
	}
	return ""
}

func convexQuadratic(follower *model.Follower, position map[int]int) bool {
	var expander structure.Expander
	hessian := vec.Matrix(len(position), len(position))
	for i, slope := range FollowerMap(follower) {
		affine, ok := expander.Affine(slope)
		if !ok {
			return false
		}
		for _, term := range affine.Linear {
			if j, owned := position[term.Index]; owned {
				hessian[i][j] = term.Coefficient
			}
		}
	}
	return vec.Semidefinite(hessian)
}

// linearIn reports whether e is affine in the given variables, whatever the others.
func linearIn(e *expr.Expr, position map[int]int) bool {
	const constant, linear, curved = 0, 1, 2
	degree := map[*expr.Expr]int{}
	expr.Walk([]*expr.Expr{e}, func(node *expr.Expr) {
		args := node.Args()
		switch {
		case node.Op() == expr.OpVar:
			if _, owned := position[node.Index()]; owned {
				degree[node] = linear
			}
		case node.Op() == expr.OpMul:
			degree[node] = min(curved, degree[args[0]]+degree[args[1]])
		case node.Op() == expr.OpSum, node.Op() == expr.OpDiv && degree[args[1]] == constant, node.Op() == expr.OpIf && degree[args[0]] == constant:
			for _, arg := range args {
				degree[node] = max(degree[node], degree[arg])
			}
		case slices.ContainsFunc(args, func(arg *expr.Expr) bool { return degree[arg] != constant }):
			degree[node] = curved
		}
	})
	return degree[e] != curved
}

// smoothIn reports whether no kink, step or test in e depends on the given variables.
func smoothIn(e *expr.Expr, position map[int]int) bool {
	moves, smooth := map[*expr.Expr]bool{}, true
	expr.Walk([]*expr.Expr{e}, func(node *expr.Expr) {
		moves[node] = slices.ContainsFunc(node.Args(), func(arg *expr.Expr) bool { return moves[arg] })
		switch node.Op() {
		case expr.OpVar:
			_, moves[node] = position[node.Index()]
		case expr.OpIf:
			smooth = smooth && !moves[node.Args()[0]]
		case expr.OpAbs, expr.OpMin, expr.OpMax, expr.OpFloor, expr.OpCeil, expr.OpLess, expr.OpLessEq, expr.OpEqual:
			smooth = smooth && !moves[node]
		}
	})
	return smooth
}
