package newton

import (
	"math"
	"slices"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/internal/tape"
	"github.com/poise-solver/poise/core/internal/vec"
)

// domain is the operands that must be positive for the formulas to be defined.
type domain struct {
	evaluator       *tape.Evaluator
	start, columns  []int
	values, entries []float64
}

func newDomain(formulas []*expr.Expr, n int) *domain {
	var operands []*expr.Expr
	one := expr.Const(1)
	expr.Walk(formulas, func(e *expr.Expr) {
		switch args := e.Args(); e.Op() {
		case expr.OpLog, expr.OpSqrt:
			operands = append(operands, args[0])
		case expr.OpPow:
			if p, fixed := args[1].Constant(); !fixed || p != math.Trunc(p) {
				operands = append(operands, args[0])
			}
		case expr.OpLog1p:
			operands = append(operands, expr.Add(one, args[0]))
		case expr.OpAcosh:
			operands = append(operands, expr.Sub(args[0], one))
		case expr.OpAsin, expr.OpAcos, expr.OpAtanh:
			operands = append(operands, expr.Add(one, args[0]), expr.Sub(one, args[0]))
		}
	})
	compiled := tape.Compile(operands, n)
	d := &domain{evaluator: compiled.NewEvaluator(), values: make([]float64, len(operands))}
	d.start, d.columns = compiled.JacobianPattern()
	d.entries = make([]float64, len(d.columns))
	return d
}

// approach moves x by the mean of the steps that would bring each operand below the margin up to twice that.
// It reports whether there was any.
func (d *domain) approach(x, lower, upper []float64, margin float64) bool {
	d.evaluator.Jacobian(x, d.values, d.entries)
	sum, count := make([]float64, len(x)), make([]float64, len(x))
	for i, value := range d.values {
		columns, slopes := d.columns[d.start[i]:d.start[i+1]], d.entries[d.start[i]:d.start[i+1]]
		for k, j := range columns {
			if slopes[k] < 0 && x[j] <= lower[j] || slopes[k] > 0 && x[j] >= upper[j] {
				slopes[k] = 0
			}
		}
		length := (2*margin - value) / vec.Dot(slopes, slopes)
		for k, j := range columns {
			if move := length * slopes[k]; value < margin && move != 0 && !math.IsNaN(move-move) {
				sum[j] += move
				count[j]++
			}
		}
	}
	for j := range x {
		x[j] = vec.Clip(x[j]+sum[j]/max(1, count[j]), lower[j], upper[j])
	}
	return slices.Max(count) > 0
}

// definedNear returns the problem's point x if F is defined there, or else such a point found by moving off the
// bounds, into the formulas' domains, or at random. It returns nil if there seems to be none.
func (s *search) definedNear(x []float64) []float64 {
	defined := func(y []float64) bool {
		s.place(s.trial, y)
		return !math.IsInf(s.trial.merit, 1)
	}
	if defined(x) {
		return x
	}
	s.env.Logf("a formula is undefined at the start, so look nearby")
	if s.domain == nil {
		s.domain = newDomain(s.box.F, s.n)
	}
	const tries, approaches = 12, 40
	y := slices.Clone(x)
	for try := range tries {
		margin := math.Pow(10, float64(-1-try%4*2))
		for i, v := range y {
			y[i] = inward(v, s.floor[i], s.ceiling[i], margin)
		}
		for step := 0; step < approaches && s.env.Proceed(); step++ {
			if defined(y) {
				return y
			}
			if !s.domain.approach(y, s.floor, s.ceiling, margin) {
				break
			}
		}
		y = scatter(s.random, x, s.floor, s.ceiling, math.Pow(3, float64(try-1)))
	}
	return nil
}
