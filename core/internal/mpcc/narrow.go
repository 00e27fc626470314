package mpcc

import (
	"slices"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/model"
)

// wideSum is the number of terms from which a sum under a curved operation gets a variable of its own.
const wideSum = 100

// narrow keeps the Hessian sparse. A function of a wide sum, or a product of two, would fill a dense block.
func (b *builder) narrow() {
	formulas := []*expr.Expr{b.Objective}
	for _, row := range b.Constraints {
		formulas = append(formulas, row.Body)
	}
	rebuilt, named := map[*expr.Expr]*expr.Expr{}, map[*expr.Expr]*expr.Expr{}
	current := func(e *expr.Expr) *expr.Expr {
		if changed, ok := rebuilt[e]; ok {
			return changed
		}
		return e
	}
	name := func(sum *expr.Expr) *expr.Expr {
		if named[sum] == nil {
			named[sum] = expr.Var(b.addSlack(sum, 1))
			b.Constraints = append(b.Constraints, model.Constraint{Body: expr.Sub(current(sum), named[sum])})
		}
		return named[sum]
	}
	expr.Walk(formulas, func(e *expr.Expr) {
		dense := fills(e)
		if !dense && !slices.ContainsFunc(e.Args(), func(arg *expr.Expr) bool { return rebuilt[arg] != nil }) {
			return
		}
		args := make([]*expr.Expr, len(e.Args()))
		for i, arg := range e.Args() {
			if args[i] = current(arg); dense && wide(arg) {
				args[i] = name(arg)
			}
		}
		if e.Op() == expr.OpSum {
			rebuilt[e] = expr.Weighted(e.Value(), e.Weights(), args)
		} else {
			rebuilt[e] = expr.Apply(e.Op(), args...)
		}
	})
	b.Objective = current(b.Objective)
	for i, body := range formulas[1:] {
		b.Constraints[i].Body = current(body)
	}
}

func wide(e *expr.Expr) bool { return len(e.Args()) >= wideSum }

// fills reports whether e is curved in a wide sum. Roots and logarithms are left alone: a variable that
// only approaches their operand could leave their domain.
func fills(e *expr.Expr) bool {
	switch args := e.Args(); e.Op() {
	case expr.OpMul:
		return wide(args[0]) && wide(args[1])
	case expr.OpPow:
		exponent, ok := args[1].Constant()
		return wide(args[0]) && ok && exponent > 1 && exponent == float64(int(exponent))
	case expr.OpExp:
		return wide(args[0])
	}
	return false
}
