package expr

// Const returns a number.
func Const(value float64) *Expr { return &Expr{op: OpConst, value: value} }

// Var returns the variable with the given index.
func Var(index int) *Expr { return &Expr{op: OpVar, index: int32(index)} }

// Vars returns the n variables that start at index first.
func Vars(first, n int) []*Expr {
	variables := make([]*Expr, n)
	for i := range variables {
		variables[i] = Var(first + i)
	}
	return variables
}

// inlinedTerms is the longest sum that is merged into an enclosing one. Longer sums stay shared, which also
// keeps a chain of additions linear in size.
const inlinedTerms = 16

// Weighted returns constant + sum of weights[i]*terms[i].
func Weighted(constant float64, weights []float64, terms []*Expr) *Expr {
	sum := &Expr{op: OpSum, value: constant, args: make([]*Expr, 0, len(terms)), weights: make([]float64, 0, len(terms))}
	for i, term := range terms {
		weight := weights[i]
		switch {
		case weight == 0:
		case term.op == OpConst:
			sum.value += weight * term.value
		case term.op == OpSum && len(term.args) <= inlinedTerms:
			sum.value += weight * term.value
			sum.args = append(sum.args, term.args...)
			for _, inner := range term.weights {
				sum.weights = append(sum.weights, weight*inner)
			}
		default:
			sum.args, sum.weights = append(sum.args, term), append(sum.weights, weight)
		}
	}
	switch {
	case len(sum.args) == 0:
		return Const(sum.value)
	case len(sum.args) == 1 && sum.value == 0 && sum.weights[0] == 1:
		return sum.args[0]
	}
	return sum
}

// Add returns the sum of the terms.
func Add(terms ...*Expr) *Expr {
	weights := make([]float64, len(terms))
	for i := range weights {
		weights[i] = 1
	}
	return Weighted(0, weights, terms)
}

// Sub returns a - b.
func Sub(a, b *Expr) *Expr { return Weighted(0, []float64{1, -1}, []*Expr{a, b}) }

// Neg returns -a.
func Neg(a *Expr) *Expr { return Scale(-1, a) }

// Scale returns factor*a.
func Scale(factor float64, a *Expr) *Expr { return Weighted(0, []float64{factor}, []*Expr{a}) }

// Mul returns a*b.
func Mul(a, b *Expr) *Expr {
	switch {
	case a.op == OpConst:
		return Scale(a.value, b)
	case b.op == OpConst:
		return Scale(b.value, a)
	}
	return node(OpMul, a, b)
}

// Div returns a/b.
func Div(a, b *Expr) *Expr {
	if a.op != OpConst && b.op == OpConst && b.value != 0 {
		return Scale(1/b.value, a)
	}
	return node(OpDiv, a, b)
}

// Pow returns base^exponent.
func Pow(base, exponent *Expr) *Expr {
	switch {
	case exponent.is(0):
		return Const(1)
	case exponent.is(1):
		return base
	}
	return node(OpPow, base, exponent)
}

// If returns then where condition is not zero, and otherwise elsewhere. The branch not taken may be undefined.
func If(condition, then, otherwise *Expr) *Expr {
	if condition.is(0) {
		return otherwise
	}
	if condition.op == OpConst {
		return then
	}
	if otherwise.op == OpConst && then.is(otherwise.value) {
		return then
	}
	return &Expr{op: OpIf, args: []*Expr{condition, then, otherwise}}
}

// Apply returns op applied to args: one for a unary function, three for OpIf, any number for OpSum, one or
// more for OpMin and OpMax, and two otherwise.
func Apply(op Op, args ...*Expr) *Expr {
	switch op {
	case OpSum:
		return Add(args...)
	case OpMul:
		return Mul(args[0], args[1])
	case OpDiv:
		return Div(args[0], args[1])
	case OpPow:
		return Pow(args[0], args[1])
	case OpIf:
		return If(args[0], args[1], args[2])
	case OpMin, OpMax:
		if len(args) == 1 {
			return args[0]
		}
		half := len(args) / 2
		return node(op, Apply(op, args[:half]...), Apply(op, args[half:]...))
	}
	if op.Unary() {
		return node(op, args[0])
	}
	return node(op, args[0], args[1])
}

// node builds a node of one or two operands, or its value if they are constant.
func node(op Op, args ...*Expr) *Expr {
	first, last := args[0], args[len(args)-1]
	if first.op == OpConst && last.op == OpConst {
		return Const(op.Value(first.value, last.value))
	}
	return &Expr{op: op, args: args}
}

// Substitute returns the expressions with each variable i replaced by replace(i). Sharing is preserved.
func Substitute(expressions []*Expr, replace func(index int) *Expr) []*Expr {
	rebuilt := map[*Expr]*Expr{}
	Walk(expressions, func(e *Expr) {
		args := make([]*Expr, len(e.args))
		for i, arg := range e.args {
			args[i] = rebuilt[arg]
		}
		switch e.op {
		case OpConst:
			rebuilt[e] = e
		case OpVar:
			rebuilt[e] = replace(e.Index())
		case OpSum:
			rebuilt[e] = Weighted(e.value, e.weights, args)
		default:
			rebuilt[e] = Apply(e.op, args...)
		}
	})
	result := make([]*Expr, len(expressions))
	for i, e := range expressions {
		result[i] = rebuilt[e]
	}
	return result
}
