package verify

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/model"
)

func planeLine(constant, a, b float64) *expr.Expr {
	return expr.Weighted(constant, []float64{a, b}, expr.Vars(0, 2))
}

func expectSolutions(t *testing.T, problem model.Problem, solutions, others [][]float64) {
	t.Helper()
	verifier, err := New(problem)
	if err != nil || verifier.Caveat() != "" {
		t.Fatalf("error %v, caveat %q", err, verifier.Caveat())
	}
	for _, x := range solutions {
		if verdict := verifier.Check(x); verdict.Residual > 1e-9 {
			t.Errorf("the solution %v fails: %+v", x, verdict)
		}
	}
	for _, x := range others {
		if verdict := verifier.Check(x); verdict.Residual < 1e-4 {
			t.Errorf("%v passes: %+v", x, verdict)
		}
	}
}

func TestHarkersGameAndItsQVI(t *testing.T) {
	vars, x := model.Indexed("x", nil, []float64{10, 10}), expr.Vars(0, 4)
	limit := func(a, b *expr.Expr) model.Constraint {
		return model.Constraint{Body: expr.Add(a, b), Lower: math.Inf(-1), Upper: 15}
	}
	f := []*expr.Expr{planeLine(-34, 2, 8.0/3), planeLine(-24.25, 1.25, 2)}
	shared := []model.Constraint{limit(x[0], x[1])}
	game := &model.Game{Vars: vars, Players: []model.Player{
		{Owns: []int{0}, Constraints: shared, Objective: model.Objective{Sense: model.Minimize, Expr: expr.Mul(x[0], planeLine(-34, 1, 8.0/3))}},
		{Owns: []int{1}, Constraints: shared, Objective: model.Objective{Sense: model.Maximize, Expr: expr.Mul(x[1], planeLine(24.25, -1.25, -1))}},
	}}
	qvi := &model.QVI{Vars: vars, F: f, Constraints: []model.Constraint{limit(x[2], x[1]), limit(x[0], x[3])}}
	for _, problem := range []model.Problem{game, qvi} {
		expectSolutions(t, problem, [][]float64{{5, 9}, {9, 6}, {9.5, 5.5}, {10, 5}}, [][]float64{{8, 7}, {9.5, 5.4}, {10, 6}, {0, 0}})
	}
	expectSolutions(t, &model.VI{Vars: vars, F: f, Constraints: shared}, [][]float64{{5, 9}}, [][]float64{{9.5, 5.5}})
}

func TestVIOverADiscWithRepeatedConstraintsAndLargeForces(t *testing.T) {
	x := expr.Vars(0, 2)
	disc := model.Constraint{Body: expr.Add(expr.Mul(x[0], x[0]), expr.Mul(x[1], x[1])), Lower: math.Inf(-1), Upper: 25}
	vi := &model.VI{
		Vars: model.Indexed("x", []float64{-9, -9}, []float64{9, 9}), Constraints: []model.Constraint{disc, disc},
		Func: func(_, f []float64) { f[0], f[1] = -3e5, -4e5 },
	}
	expectSolutions(t, vi, [][]float64{{3, 4}}, [][]float64{{-3, -4}, {2.997, 3.996}, {4, 3}, {6, 8}})

	vi.Constraints[1].Lower = 1
	if verifier, _ := New(vi); !strings.Contains(verifier.Caveat(), "constraint 2") {
		t.Errorf("a ring has the caveat %q", verifier.Caveat())
	}
}

func TestAPlayerWhoIsNotConvexGetsACaveat(t *testing.T) {
	game := &model.Game{Vars: model.Indexed("x", []float64{-1}, []float64{1}), Players: []model.Player{
		{Name: "Ann", Owns: []int{0}, Objective: model.Objective{Sense: model.Maximize, Expr: expr.Mul(expr.Var(0), expr.Var(0))}},
	}}
	if verifier, _ := New(game); !strings.Contains(verifier.Caveat(), "player Ann is not provably concave") {
		t.Errorf("the caveat is %q", verifier.Caveat())
	}
}

// The forces are made from planted multipliers, many of them zero on active limits, and the rows are dependent.
func TestALargeDegenerateGroupIsJudgedSparsely(t *testing.T) {
	const n = 2 * denseGroup
	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 1))
		x, force := make([]float64, n), make([]float64, n)
		for j := range x {
			if x[j] = float64(random.IntN(3)); x[j] == 0 {
				force[j] = 100 * float64(random.IntN(2))
			}
		}
		vi := &model.VI{Vars: model.Indexed("x", nil, slices.Repeat([]float64{9}, n)), Func: func(_, f []float64) { copy(f, force) }}
		for i := range n - 1 {
			a, b, multiplier := 1+i%(n-2), 1+random.IntN(n-1), 100*float64(random.IntN(3))
			row := model.Constraint{Body: expr.Weighted(0, []float64{1, -2}, []*expr.Expr{expr.Var(a), expr.Var(b)}), Upper: math.Inf(1)}
			if row.Lower = row.Body.Eval(x); i%5 == 0 {
				row.Upper, multiplier = row.Lower, -multiplier
			}
			force[a] += multiplier
			force[b] -= 2 * multiplier
			vi.Constraints = append(vi.Constraints, row)
		}
		vi.Constraints = append(vi.Constraints, vi.Constraints[0], model.Constraint{Body: expr.Sub(expr.Var(0), expr.Var(1)), Lower: x[0] - x[1], Upper: 99})
		expectSolutions(t, vi, [][]float64{x}, nil)
		force[0] = -1
		expectSolutions(t, vi, nil, [][]float64{x})
	}
}
