package complementarity

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/internal/lp/lptest"
	"github.com/poise-solver/poise/core/internal/oracle"
	"github.com/poise-solver/poise/core/internal/solver/solvertest"
	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
)

var inf = math.Inf(1)

// prove solves a problem to minimise, holds every bound against the optimum, and checks the final claim.
func prove(t *testing.T, problem model.Problem, optimum float64, settings ...string) *run.Snapshot {
	t.Helper()
	result := solvertest.SolveKnown(t, Algorithm(), problem, optimum, settings...)
	want := run.Optimal
	if math.IsInf(optimum, 1) {
		want = run.Infeasible
	} else if math.IsInf(optimum, -1) {
		want = run.Unbounded
	}
	if result.Status != want || want == run.Optimal && math.Abs(result.Objective-optimum) > 1.1e-4*(1+math.Abs(optimum)) {
		t.Fatalf("%s (%s) with %v and bound %v; the optimum is %v", result.Status, result.Stop, result.Objective, result.Bound, optimum)
	}
	return result
}

func randomAffine(r *rand.Rand, n int) *expr.Expr {
	if r.IntN(3) == 0 {
		return expr.Scale(float64(1-2*r.IntN(2)), expr.Var(r.IntN(n)))
	}
	return expr.Weighted(float64(r.IntN(7)-3), lptest.RandomVector(r, n), expr.Vars(0, n))
}

// randomProgram has pairs of every form and a convex objective, and may be infeasible or unbounded.
func randomProgram(r *rand.Rand) *model.MPCC {
	n := 2 + r.IntN(5)
	shape := lptest.Random(r, r.IntN(3), n)
	p := &model.MPCC{Vars: model.Indexed("x", nil, make([]float64, n))}
	for j, span := range shape.Columns {
		p.Vars[j].Lower, p.Vars[j].Upper = span.Lower, span.Upper
	}
	for _, span := range shape.Rows {
		p.Constraints = append(p.Constraints, model.Constraint{Body: randomAffine(r, n), Lower: span.Lower, Upper: span.Upper})
	}
	for _, span := range lptest.Random(r, 0, 1+r.IntN(4)).Columns {
		p.Pairs = append(p.Pairs, model.Pair{Body: randomAffine(r, n), F: randomAffine(r, n), Lower: span.Lower, Upper: span.Upper})
	}
	terms := []*expr.Expr{expr.Weighted(1, shape.Cost, expr.Vars(0, n))}
	for range r.IntN(2) * r.IntN(n+1) {
		terms = append(terms, expr.Pow(randomAffine(r, n), expr.Const(2)))
	}
	p.Objective = model.Objective{Sense: model.Minimize, Expr: expr.Add(terms...)}
	return p
}

func TestAgreesWithEnumerationOnAnyPairs(t *testing.T) {
	r, seen := rand.New(rand.NewPCG(1, 1)), map[run.Status]int{}
	rules := []rule{reliability, pseudocost, strong, mostViolated}
	for trial := range 800 {
		p := randomProgram(r)
		optimum, _ := oracle.Optimum(t, p)
		settings := []string{"branching=" + string(rules[trial%4])}
		if trial%3 == 0 {
			settings = append(settings, "polish=false")
		}
		seen[prove(t, p, optimum, settings...).Status]++
	}
	if min(seen[run.Optimal], seen[run.Infeasible], seen[run.Unbounded]) < 20 {
		t.Errorf("too few of some status: %v", seen)
	}
}

func TestAgreesWithEnumerationOnTheMatrixKinds(t *testing.T) {
	for seed := range 10 {
		for _, p := range []model.Problem{
			oracle.AffineMPEC(seed, 1+seed%3, 4, oracle.Monotone), oracle.AffineMPEC(seed, 2, 4, oracle.Indefinite),
			oracle.NashCournot(seed, 4, 2), oracle.EfficientSet(seed, 3, 2, false),
		} {
			optimum, _ := oracle.Optimum(t, p)
			prove(t, p, optimum)
		}
	}
}
