package expr

import (
	"math"
	"strconv"
	"strings"
)

// Format writes e in the syntax of formulas, with name(i) for variable i. Text past about limit bytes is
// replaced by "...": written out, a graph with shared parts can be exponentially long.
func (e *Expr) Format(name func(index int) string, limit int) string {
	p := printer{name: name, limit: limit}
	p.print(e, precedenceIf)
	return p.text.String()
}

const (
	precedenceIf = iota
	precedenceCompare
	precedenceSum
	precedenceProduct
	precedencePower
	precedenceAtom
)

type printer struct {
	text  strings.Builder
	name  func(int) string
	limit int
	depth int
	cut   bool
}

func (p *printer) write(s string) {
	if !p.cut {
		p.text.WriteString(s)
	}
}

func number(value float64) string {
	return strings.Replace(strconv.FormatFloat(value, 'g', 12, 64), "Inf", "Infinity", 1)
}

func (e *Expr) precedence() int {
	switch e.op {
	case OpIf:
		return precedenceIf
	case OpLess, OpLessEq, OpEqual:
		return precedenceCompare
	case OpSum:
		if len(e.args) == 1 && e.value == 0 && e.weights[0] > 0 {
			return precedenceProduct
		}
		return precedenceSum
	case OpMul, OpDiv:
		return precedenceProduct
	case OpPow:
		return precedencePower
	case OpConst:
		if e.value < 0 {
			return precedenceSum
		}
	}
	return precedenceAtom
}

// print writes e, in brackets if it binds less tightly than needed.
func (p *printer) print(e *Expr, needed int) {
	if p.text.Len() > p.limit || p.depth > p.limit {
		p.write("...")
		p.cut = true
	}
	if p.cut {
		return
	}
	p.depth++
	defer func() { p.depth-- }()
	if e.precedence() < needed {
		p.write("(")
		defer p.write(")")
	}
	switch e.op {
	case OpConst:
		p.write(number(e.value))
	case OpVar:
		p.write(p.name(e.Index()))
	case OpSum:
		p.sum(e)
	case OpMul:
		p.infix(e, "*", precedenceProduct, precedenceProduct)
	case OpDiv:
		p.infix(e, "/", precedenceProduct, precedencePower)
	case OpPow:
		p.infix(e, "^", precedenceAtom, precedenceAtom)
	case OpLess:
		p.infix(e, " < ", precedenceSum, precedenceSum)
	case OpLessEq:
		p.infix(e, " <= ", precedenceSum, precedenceSum)
	case OpEqual:
		p.infix(e, " == ", precedenceSum, precedenceSum)
	case OpIf:
		for i, word := range []string{"if ", " then ", " else "} {
			p.write(word)
			p.print(e.args[i], precedenceCompare)
		}
	default:
		p.call(e)
	}
}

func (p *printer) infix(e *Expr, symbol string, left, right int) {
	p.print(e.args[0], left)
	p.write(symbol)
	p.print(e.args[1], right)
}

func (p *printer) call(e *Expr) {
	p.write(functions[e.op].name + "(")
	for i, arg := range e.args {
		if i > 0 {
			p.write(", ")
		}
		p.print(arg, precedenceIf)
	}
	p.write(")")
}

func (p *printer) sum(e *Expr) {
	sign := func(value float64, first bool) {
		switch {
		case value < 0 && first:
			p.write("-")
		case value < 0:
			p.write(" - ")
		case !first:
			p.write(" + ")
		}
	}
	for i := 0; i < len(e.args) && !p.cut; i++ {
		sign(e.weights[i], i == 0)
		if size := math.Abs(e.weights[i]); size != 1 {
			p.write(number(size) + "*")
		}
		p.print(e.args[i], precedenceProduct)
	}
	if e.value != 0 {
		sign(e.value, false)
		p.write(number(math.Abs(e.value)))
	}
}
