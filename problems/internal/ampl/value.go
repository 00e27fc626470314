package ampl

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/problems/internal/ampl/syntax"
)

// atom is a number's bits or, hidden in a NaN, the index of a string. No number is ever NaN or minus zero, so
// equal atoms have equal bits.
type atom uint64

const textTag atom = 0x7ffc << 48

func numeric(number float64) atom { return atom(math.Float64bits(number + 0)) }

func (a atom) isText() bool    { return a&(0xffff<<48) == textTag }
func (a atom) number() float64 { return math.Float64frombits(uint64(a)) }

// value is a set, or a number times a graph, or else just its atom. Carrying the factor beside the graph
// saves a node for every term of a linear sum.
type value struct {
	atom
	graph *expr.Expr
	set   *set
}

func constant(number float64) value { return value{atom: numeric(number)} }

func boolean(holds bool) value {
	if holds {
		return constant(1)
	}
	return constant(0)
}

func (v value) expression() *expr.Expr {
	switch {
	case v.graph == nil:
		return expr.Const(v.number())
	case v.number() == 1:
		return v.graph
	}
	return expr.Scale(v.number(), v.graph)
}

// scaled returns factor*graph, where a nil graph stands for 1.
func scaled(at syntax.Pos, factor float64, graph *expr.Expr) value {
	if math.IsNaN(factor) {
		syntax.Fail(at, "the result of this operation is undefined")
	}
	if graph == nil || factor == 0 {
		return constant(factor)
	}
	if math.IsInf(factor, 0) {
		syntax.Fail(at, "a variable has an infinite coefficient here")
	}
	return value{atom: numeric(factor), graph: graph}
}

// built turns a graph that has just been made into a value, and charges for it.
func (m *machine) built(at syntax.Pos, graph *expr.Expr) value {
	if number, ok := graph.Constant(); ok {
		return scaled(at, number, nil)
	}
	for _, arg := range graph.Args() {
		if math.IsInf(arg.Value(), 0) || math.IsNaN(arg.Value()) {
			syntax.Fail(at, "a formula with variables holds an infinite or undefined number here")
		}
	}
	m.keep(at, nodeBytes+termBytes*len(graph.Args()))
	return value{atom: numeric(1), graph: graph}
}

// sum collects the terms of an addition.
type sum struct {
	constant float64
	weights  []float64
	graphs   []*expr.Expr
}

func (m *machine) addTerm(at syntax.Pos, s *sum, sign float64, term value) {
	if term.graph == nil {
		s.constant += sign * term.number()
		return
	}
	m.borrow(at, 4*termBytes) // the lists grow by copying
	s.weights, s.graphs = append(s.weights, sign*term.number()), append(s.graphs, term.graph)
}

func (m *machine) total(at syntax.Pos, s *sum) value {
	switch {
	case len(s.graphs) == 0:
		return scaled(at, s.constant, nil)
	case len(s.graphs) == 1 && s.constant == 0:
		return scaled(at, s.weights[0], s.graphs[0])
	case math.IsInf(s.constant, 0) || math.IsNaN(s.constant):
		syntax.Fail(at, "an infinite number is added to a variable here")
	}
	return m.built(at, collected(expr.Weighted(s.constant, s.weights, s.graphs)))
}

// collected adds up the terms of a short sum that name the same variable.
func collected(e *expr.Expr) *expr.Expr {
	const short = 32
	terms := e.Args()
	if e.Op() != expr.OpSum || len(terms) > short {
		return e
	}
	var weights []float64
	for i, term := range terms {
		if first := slices.Index(terms[:i], term); first >= 0 && term.Op() == expr.OpVar {
			if weights == nil {
				weights = slices.Clone(e.Weights())
			}
			weights[first], weights[i] = weights[first]+weights[i], 0
		}
	}
	if weights == nil {
		return e
	}
	return expr.Weighted(e.Value(), weights, terms)
}

func (m *machine) intern(at syntax.Pos, text string) atom {
	a, known := m.atoms[text]
	if !known {
		m.keep(at, 2*entryBytes+len(text))
		a = textTag | atom(len(m.texts))
		m.texts, m.atoms[text] = append(m.texts, text), a
	}
	return a
}

// text returns the string itself, or a number as it is written in names.
func (m *machine) text(a atom) string {
	if a.isText() {
		return m.texts[a&^textTag]
	}
	if number := a.number(); number == math.Trunc(number) && math.Abs(number) < 1e15 {
		return strconv.FormatInt(int64(number), 10)
	}
	return strings.Replace(strconv.FormatFloat(a.number(), 'g', -1, 64), "Inf", "Infinity", 1)
}

// spell writes the atoms with commas between. Strings are quoted only where they could be misread.
func (m *machine) spell(key []atom) string {
	parts := make([]string, len(key))
	for i, a := range key {
		parts[i] = m.text(a)
		if a.isText() && !syntax.Bare(parts[i]) {
			quoted := strconv.Quote(parts[i])
			parts[i] = "'" + strings.ReplaceAll(quoted[1:len(quoted)-1], "'", "''") + "'"
		}
	}
	return strings.Join(parts, ",")
}

// label returns name[key], or the name alone.
func (m *machine) label(name string, key []atom) string {
	if len(key) == 0 {
		return name
	}
	return name + "[" + m.spell(key) + "]"
}

// show is label, cut to suit a message.
func (m *machine) show(name string, key []atom) string { return syntax.Shorten(m.label(name, key)) }
