package newton

import (
	"math"
	"math/rand/v2"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/model"
)

// family makes random problems that are known to have a solution.
type family struct {
	name string
	make func(random *rand.Rand, n int) *model.VI
}

func families() []family {
	return []family{
		{"bounded polynomial", boundedPolynomial},
		{"planted polynomial", func(r *rand.Rand, n int) *model.VI { return planted(r, polynomials(r, n)) }},
		{"singular monotone", func(r *rand.Rand, n int) *model.VI { return planted(r, singularMonotone(r, n)) }},
		{"badly scaled", func(r *rand.Rand, n int) *model.VI { return rescaled(r, boundedPolynomial(r, n)) }},
		{"exchange economy", exchange},
		{"logarithms", logarithms},
		{"constrained", constrained},
	}
}

func randomLine(random *rand.Rand, n int) *expr.Expr {
	weights := make([]float64, n)
	for j := range weights {
		weights[j] = math.Round(random.NormFloat64()*200) / 100
	}
	return expr.Weighted(random.NormFloat64(), weights, expr.Vars(0, n))
}

func polynomials(random *rand.Rand, n int) []*expr.Expr {
	f, pick := make([]*expr.Expr, n), func() *expr.Expr { return expr.Var(random.IntN(n)) }
	for i := range f {
		terms := []*expr.Expr{randomLine(random, n), expr.Mul(pick(), pick()), expr.Mul(pick(), expr.Mul(pick(), pick()))}
		f[i] = expr.Weighted(0, []float64{1, 2 * random.NormFloat64(), random.NormFloat64()}, terms)
	}
	return f
}

func boundedPolynomial(random *rand.Rand, n int) *model.VI {
	vi := &model.VI{Vars: model.Indexed("x", nil, make([]float64, n)), F: polynomials(random, n)}
	for i := range vi.Vars {
		vi.Vars[i].Lower, vi.Vars[i].Upper = -1, 2
	}
	return vi
}

// singularMonotone has a rank-one symmetric part and a sparse skew part, like a linear program.
func singularMonotone(random *rand.Rand, n int) []*expr.Expr {
	f, shared := make([]*expr.Expr, n), randomLine(random, n)
	for i := range f {
		f[i] = expr.Const(0)
	}
	for _, partial := range expr.Pow(shared, expr.Const(2)).Gradient() {
		f[partial.Index] = partial.Value
	}
	for range n {
		i, j, weight := random.IntN(n), random.IntN(n), float64(1+random.IntN(3))
		f[i] = expr.Add(f[i], expr.Scale(weight, expr.Var(j)))
		f[j] = expr.Sub(f[j], expr.Scale(weight, expr.Var(i)))
	}
	return f
}

// planted shifts f so that a random point, degenerate in places, solves it over an unbounded box.
func planted(random *rand.Rand, f []*expr.Expr) *model.VI {
	n := len(f)
	vi, x, push := &model.VI{Vars: model.Indexed("x", nil, make([]float64, n)), F: f}, make([]float64, n), make([]float64, n)
	for i := range x {
		switch vi.Vars[i].Upper = math.Inf(1); random.IntN(5) {
		case 0:
			vi.Vars[i].Lower, x[i] = math.Inf(-1), random.NormFloat64()
		case 1, 2:
			x[i] = 3 * random.Float64()
		case 3:
			push[i] = random.Float64()
		}
	}
	for i := range f {
		f[i] = expr.Add(f[i], expr.Const(push[i]-f[i].Eval(x)))
	}
	return vi
}

// rescaled measures each variable and each function in its own units.
func rescaled(random *rand.Rand, vi *model.VI) *model.VI {
	units := make([]float64, len(vi.Vars))
	for i := range units {
		units[i] = math.Pow(10, float64(random.IntN(9)-3))
		vi.Vars[i].Lower, vi.Vars[i].Upper = vi.Vars[i].Lower*units[i], vi.Vars[i].Upper*units[i]
	}
	vi.F = expr.Substitute(vi.F, func(i int) *expr.Expr { return expr.Scale(1/units[i], expr.Var(i)) })
	for i, f := range vi.F {
		vi.F[i] = expr.Scale(math.Pow(10, float64(random.IntN(9)-3)), f)
	}
	return vi
}

// exchange is the excess supply of traders with CES demands. Prices start at zero, where it is undefined, and
// the first is fixed.
func exchange(random *rand.Rand, n int) *model.VI {
	vi, p := &model.VI{Vars: model.Indexed("p", nil, make([]float64, n)), F: make([]*expr.Expr, n)}, expr.Vars(0, n)
	for i := range n {
		vi.Vars[i].Upper, vi.F[i] = math.Inf(1), expr.Const(0)
	}
	vi.Vars[0].Lower, vi.Vars[0].Upper = 1, 1
	for range 4 {
		elasticity := 0.2 + 3*random.Float64()
		owned, tastes, powers := make([]float64, n), make([]float64, n), make([]*expr.Expr, n)
		for i := range n {
			owned[i], tastes[i] = math.Exp(2*random.NormFloat64()), math.Exp(random.NormFloat64())
			powers[i] = expr.Pow(p[i], expr.Const(1-elasticity))
		}
		means := expr.Div(expr.Weighted(0, owned, p), expr.Weighted(0, tastes, powers))
		for i := range n {
			demand := expr.Mul(means, expr.Pow(p[i], expr.Const(-elasticity)))
			vi.F[i] = expr.Weighted(owned[i], []float64{1, -tastes[i]}, []*expr.Expr{vi.F[i], demand})
		}
	}
	return vi
}

// logarithms is defined only where each variable is well above the one before.
func logarithms(random *rand.Rand, n int) *model.VI {
	vi := &model.VI{Vars: model.Indexed("x", nil, make([]float64, n))}
	previous := expr.Const(0)
	for i, x := range expr.Vars(0, n) {
		gap := expr.Weighted(-10*random.Float64(), []float64{1, -1}, []*expr.Expr{x, previous})
		vi.F = append(vi.F, expr.Add(expr.Apply(expr.OpLog, gap), expr.Apply(expr.OpSqrt, gap), expr.Const(3*random.NormFloat64())))
		vi.Vars[i].Upper, previous = math.Inf(1), x
	}
	return vi
}

// constrained has a ball, half-spaces and a repeated equation.
func constrained(random *rand.Rand, n int) *model.VI {
	vi, squares := boundedPolynomial(random, n), make([]*expr.Expr, n)
	for i := range squares {
		squares[i] = expr.Pow(expr.Var(i), expr.Const(2))
		line := randomLine(random, n)
		vi.Constraints = append(vi.Constraints, model.Constraint{Body: line, Lower: math.Inf(-1), Upper: line.Value() + random.Float64()})
	}
	total := model.Constraint{Body: expr.Add(expr.Vars(0, n)...)}
	vi.Constraints = append(vi.Constraints, total, total, model.Constraint{Body: expr.Add(squares...), Lower: math.Inf(-1), Upper: 4})
	return vi
}
