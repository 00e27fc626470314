// Package operator writes AMPL's remaining operators in terms of those the expression graph has. A condition
// is true when it is not zero, and the logical operators give 0 or 1.
package operator

import (
	"math"

	"github.com/poise-solver/poise/core/expr"
)

// Not is 1 where a is zero.
func Not(a *expr.Expr) *expr.Expr { return expr.Apply(expr.OpEqual, a, expr.Const(0)) }

// Truth is 1 where a is not zero.
func Truth(a *expr.Expr) *expr.Expr {
	if op := a.Op(); op == expr.OpLess || op == expr.OpLessEq || op == expr.OpEqual {
		return a
	}
	return Not(Not(a))
}

// And lets b be undefined where a is false.
func And(a, b *expr.Expr) *expr.Expr { return expr.If(a, Truth(b), expr.Const(0)) }

// Or lets b be undefined where a is true.
func Or(a, b *expr.Expr) *expr.Expr { return expr.If(a, expr.Const(1), Truth(b)) }

// Excess is "a less b": max(a - b, 0).
func Excess(a, b *expr.Expr) *expr.Expr { return expr.Apply(expr.OpMax, expr.Sub(a, b), expr.Const(0)) }

// Log10 is the logarithm to base ten. It is exact at constant powers of ten, which often size a set.
func Log10(a *expr.Expr) *expr.Expr {
	if x, ok := a.Constant(); ok {
		if whole := math.Round(math.Log10(x)); x > 0 && math.Pow(10, whole) == x {
			return expr.Const(whole)
		}
	}
	return expr.Div(expr.Apply(expr.OpLog, a), expr.Const(math.Ln10))
}

// Trunc rounds towards zero.
func Trunc(a *expr.Expr) *expr.Expr { return towardsZero(a, 0) }

// Round rounds to the nearest whole number, and halves away from zero.
func Round(a *expr.Expr) *expr.Expr { return towardsZero(a, 0.5) }

func towardsZero(a *expr.Expr, push float64) *expr.Expr {
	return expr.If(expr.Apply(expr.OpLess, a, expr.Const(0)),
		expr.Apply(expr.OpCeil, expr.Sub(a, expr.Const(push))),
		expr.Apply(expr.OpFloor, expr.Add(a, expr.Const(push))))
}

// AtPlaces applies Round or Trunc after the given number of decimal places.
func AtPlaces(whole func(*expr.Expr) *expr.Expr, a, places *expr.Expr) *expr.Expr {
	if n, ok := places.Constant(); ok && n < 0 {
		unit := expr.Const(math.Pow(10, -n))
		return expr.Mul(whole(expr.Div(a, unit)), unit)
	}
	scale := expr.Pow(expr.Const(10), places)
	return expr.Div(whole(expr.Mul(a, scale)), scale)
}

// Precision rounds to a number of significant digits.
func Precision(a, digits *expr.Expr) *expr.Expr {
	leading := expr.Apply(expr.OpFloor, Log10(expr.Apply(expr.OpAbs, a)))
	return expr.If(a, AtPlaces(Round, a, expr.Sub(digits, expr.Add(leading, expr.Const(1)))), expr.Const(0))
}

// Quotient is "a div b".
func Quotient(a, b *expr.Expr) *expr.Expr { return Trunc(expr.Div(a, b)) }

// Mod is the remainder that goes with Quotient. It has the sign of a.
func Mod(a, b *expr.Expr) *expr.Expr { return expr.Sub(a, expr.Mul(b, Quotient(a, b))) }
