package verify

import (
	"math"

	"github.com/poise-solver/poise/core/internal/lp"
	"github.com/poise-solver/poise/core/internal/qp"
	"github.com/poise-solver/poise/core/internal/vec"
	"github.com/poise-solver/poise/core/model"
)

// judgeAffineMPEC re-solves the follower: y is an equilibrium exactly when the step -F, projected onto the
// follower's set, is zero.
func judgeAffineMPEC(p *model.AffineMPEC) judge {
	n, m := len(p.XCost), len(p.YCost)
	step := qp.NewProjection(m)
	for _, row := range p.G {
		step.AddRow(row, math.Inf(-1), 0)
	}
	sizes := make([]float64, m)
	for j := range sizes {
		sizes[j] = max(vec.MaxAbs(p.P[j]), vec.MaxAbs(p.Q[j]))
		if sizes[j] == 0 {
			sizes[j] = math.Abs(p.MapConstant[j])
		}
	}
	units := mapUnits(sizes, len(p.G) == 0)
	return func(point []float64, verdict *Verdict) {
		x, y := point[:n], point[n:]
		verdict.Objective = vec.Dot(p.XCost, x) + vec.Dot(p.YCost, y)
		for i, constant := range p.JointConstant {
			verdict.note(excess(vec.Dot(p.M[i], x)+vec.Dot(p.N[i], y), math.Inf(-1), -constant), named("joint constraint", "", i))
		}
		for i, row := range p.G {
			activity := vec.Dot(row, y)
			verdict.note(excess(activity, math.Inf(-1), p.GLimit[i]), named("the follower's constraint", "", i))
			step.SetRowBounds(i, math.Inf(-1), max(0, p.GLimit[i]-activity))
		}
		for j, value := range y {
			step.SetBounds(j, min(0, p.YLower[j]-value), max(0, p.YUpper[j]-value))
			step.SetCost(j, (vec.Dot(p.P[j], x)+vec.Dot(p.Q[j], y)+p.MapConstant[j])/units[j])
		}
		if step.Solve() != lp.Optimal {
			verdict.note(math.Inf(1), func() string { return "the follower's reply, which could not be computed" })
			return
		}
		for j := range y {
			verdict.note(math.Abs(step.Value(j)), named("the reply of the follower's variable", "", j))
		}
	}
}

// mapUnits turns the sizes of the coefficients in each entry of F into divisors, so that a map written in small
// units cannot pass for zero. Only on a box may each entry have its own.
func mapUnits(sizes []float64, box bool) []float64 {
	if !box {
		vec.Fill(sizes, vec.MaxAbs(sizes))
	}
	for j, size := range sizes {
		if size == 0 || size > 1 {
			sizes[j] = 1
		}
	}
	return sizes
}
