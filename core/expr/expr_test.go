package expr

import (
	"slices"
	"testing"
)

func name(index int) string { return string(rune('x' + index)) }

func TestFormatBracketsOnlyWhereNeeded(t *testing.T) {
	x, y, z := Var(0), Var(1), Var(2)
	for want, e := range map[string]*Expr{
		"x - y":        Sub(x, y),
		"(x + y)*z":    Mul(Add(x, y), z),
		"x/(y*z)":      Div(x, Mul(y, z)),
		"(-x)^2":       Pow(Neg(x), Const(2)),
		"-x^2":         Neg(Pow(x, Const(2))),
		"(x^y)^z":      Pow(Pow(x, y), z),
		"max(x, y)":    Apply(OpMax, x, y),
		"exp(2*x + 1)": Apply(OpExp, Add(Scale(2, x), Const(1))),
	} {
		if got := e.Format(name, 100); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestSubstituteFoldsConstants(t *testing.T) {
	x, y := Var(0), Var(1)
	fixed := Substitute([]*Expr{Add(Mul(x, y), Apply(OpSqrt, x))}, func(index int) *Expr { return []*Expr{Const(4), y}[index] })[0]
	if got := fixed.Eval([]float64{0, 10}); got != 42 || !slices.Equal(Variables(fixed), []int{1}) {
		t.Errorf("%s is %g", fixed.Format(name, 100), got)
	}
}

func TestSharedSubexpressionsAreVisitedOnce(t *testing.T) {
	e := Var(0)
	for range 200 {
		e = Mul(e, e) // written out, it would have 2^200 factors
	}
	if value, length := e.Eval([]float64{1}), len(e.Format(name, 50)); value != 1 || length > 60 {
		t.Errorf("value %g, text of %d bytes", value, length)
	}
	if slope := e.Gradient()[0].Value.Eval([]float64{1}); slope != 0x1p200 {
		t.Errorf("slope %g, want 2^200", slope)
	}
}
