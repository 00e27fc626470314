package verify_test

import (
	"math"
	"testing"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/verify"
)

// limited is a problem whose best point follows from its limits c, f and u:
// maximise -(x-5)^2 - y^2 + z^2 - 3w where x^2 <= c, 0 <= z <= u, and 0 <= w complements y - x >= f.
// At the point below w = 0 and x^2 = c, and y - x = f because the pair is tight.
func limited(c, f, u float64) (*model.MPCC, []float64) {
	v, inf := expr.Vars(0, 4), math.Inf(1)
	square := func(e *expr.Expr) *expr.Expr { return expr.Mul(e, e) }
	p := &model.MPCC{
		Vars: []model.Variable{{Lower: -inf, Upper: inf}, {Lower: -inf, Upper: inf}, {Upper: u}, {Lower: -inf, Upper: inf}},
		Objective: model.Objective{Sense: model.Maximize, Expr: expr.Weighted(0, []float64{-1, -1, 1, -3},
			[]*expr.Expr{square(expr.Sub(v[0], expr.Const(5))), square(v[1]), square(v[2]), v[3]})},
		Constraints: []model.Constraint{{Body: square(v[0]), Lower: -inf, Upper: c}, {Body: v[1], Lower: -100, Upper: 100}},
		Pairs:       []model.Pair{{Body: v[3], Upper: inf, F: expr.Weighted(-f, []float64{-1, 1}, v[:2])}},
	}
	return p, []float64{math.Sqrt(c), math.Sqrt(c) + f, u, 0}
}

func TestMultipliersAgreeWithFiniteDifferences(t *testing.T) {
	const c, f, u, h = 2, 0.5, 3, 1e-6
	best := func(c, f, u float64) float64 {
		p, x := limited(c, f, u)
		return p.Objective.Expr.Eval(x)
	}
	p, x := limited(c, f, u)
	found := verify.Stationary(t.Context(), p, x)
	if found == nil {
		t.Fatal("no multipliers")
	}
	for i, pair := range [][2]float64{
		{found.Constraints[0], (best(c+h, f, u) - best(c-h, f, u)) / (2 * h)},
		{found.Constraints[1], 0},
		{found.Pairs[0], (best(c, f+h, u) - best(c, f-h, u)) / (2 * h)},
		{found.Bounds[2], (best(c, f, u+h) - best(c, f, u-h)) / (2 * h)},
		{found.Bounds[0], 0},
	} {
		if !(math.Abs(pair[0]-pair[1]) < 1e-6) {
			t.Errorf("multiplier %d is %v, want %v", i, pair[0], pair[1])
		}
	}
}

func TestNoMultipliersAwayFromStationaryPoints(t *testing.T) {
	p, x := limited(2, 0.5, 3)
	if x[2] = 2; verify.Stationary(t.Context(), p, x) != nil {
		t.Error("z can still rise")
	}
	// Here x^2 <= c is tight, but its multiplier would have the wrong sign.
	if p, x = limited(36, 0.5, 3); verify.Stationary(t.Context(), p, x) != nil {
		t.Error("x can still fall")
	}
}
