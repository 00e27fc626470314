package square

import (
	"fmt"
	"math"
	"slices"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/model"
)

// system is a VI being put together. Each variable must get one function, and bounds that mean what the VI
// takes them to mean: a bound that no pair accounts for is a side constraint, which a VI cannot state.
type system struct {
	declared []interval   // what the model demands of each variable, apart from the pairs
	implied  []interval   // what the pairs demand of it
	box      []interval   // its bounds in the VI
	f        []*expr.Expr // nil until it has a function
}

// equation is f = 0, and the variable that it should go to, or -1.
type equation struct {
	f         *expr.Expr
	preferred int
}

func recognise(p *model.MPCC, preferred map[int]int) *model.VI {
	n := len(p.Vars)
	s := system{make([]interval, n), slices.Repeat([]interval{everything()}, n), slices.Repeat([]interval{everything()}, n), make([]*expr.Expr, n)}
	for i, v := range p.Vars {
		if s.declared[i] = (interval{v.Lower, v.Upper}); v.Binary {
			return nil
		}
	}
	equations, ok := s.sortConstraints(p.Constraints, preferred)
	if !ok || len(equations)+len(p.Pairs) == 0 || !s.assignPairs(p.Pairs, equations) {
		return nil
	}
	equations = s.pin(equations)
	used := occurring(n, p)
	for _, index := range preferred {
		used[index] = true
	}
	var free []int
	unused := 0
	for i, declared := range s.declared {
		switch {
		case declared.lower > declared.upper:
			return nil
		case s.f[i] == nil && (declared.lower == declared.upper && s.implied[i].holds(declared) || !used[i]):
			s.f[i], s.box[i] = expr.Const(0), declared
			if declared.lower < declared.upper {
				unused++
			}
		case !declared.holds(s.implied[i]):
			return nil
		case s.f[i] == nil:
			free = append(free, i)
		}
	}
	if len(free) != len(equations) {
		return nil
	}
	s.assignEquations(equations, free)
	vi := &model.VI{Info: p.Info, Vars: slices.Clone(p.Vars), F: s.f}
	for i, box := range s.box {
		vi.Vars[i].Lower, vi.Vars[i].Upper = box.lower, box.upper
		if unused > 0 && !used[i] && box.lower < box.upper {
			vi.Notices = append(vi.Notices, unusedNotice(vi.Vars[i].Name, unused))
			unused = 0
		}
	}
	return vi
}

func unusedNotice(name string, count int) string {
	if count == 1 {
		return name + " appears in no constraint, so any value within its bounds will do"
	}
	return fmt.Sprintf("%d variables, such as %s, appear in no constraint, so any values within their bounds will do", count, name)
}

// sortConstraints returns the equations, and takes inequalities on one variable as its bounds. It fails at
// any other inequality.
func (s *system) sortConstraints(constraints []model.Constraint, preferred map[int]int) (equations []equation, ok bool) {
	for i, c := range constraints {
		t, isBound := single(c.Body)
		switch {
		case c.Body.Op() == expr.OpConst:
			return nil, false
		case c.Lower == c.Upper:
			index, written := preferred[i]
			if !written {
				index = -1
			}
			equations = append(equations, equation{expr.Sub(c.Body, expr.Const(c.Lower)), index})
		case isBound:
			s.declared[t.index] = s.declared[t.index].meet(t.within(c.Lower, c.Upper))
		case interval{c.Lower, c.Upper} != everything():
			return nil, false
		}
	}
	return equations, true
}

// occurring tells which variables the constraints and pairs name.
func occurring(n int, p *model.MPCC) []bool {
	formulas := make([]*expr.Expr, 0, len(p.Constraints)+2*len(p.Pairs))
	for _, c := range p.Constraints {
		formulas = append(formulas, c.Body)
	}
	for _, pair := range p.Pairs {
		formulas = append(formulas, pair.Body, pair.F)
	}
	used := make([]bool, n)
	for _, index := range expr.Variables(formulas...) {
		used[index] = true
	}
	return used
}

// reading is a pair seen as the condition on one variable.
type reading struct {
	index int
	box   interval
	f     *expr.Expr
}

// readings returns the ways in which a pair is the condition on a variable: none, one or two.
func readings(pair model.Pair) (found []reading) {
	read := func(body *expr.Expr, lower, upper float64, f *expr.Expr) {
		if t, ok := single(body); ok {
			found = append(found, reading{t.index, t.within(lower, upper), expr.Scale(math.Copysign(1, t.slope), f)})
		}
	}
	read(pair.Body, pair.Lower, pair.Upper, pair.F)
	if _, ok := single(pair.F); !ok {
		return found
	}
	if inf := math.Inf(1); pair.Upper == inf {
		read(pair.F, 0, inf, expr.Sub(pair.Body, expr.Const(pair.Lower)))
	} else if pair.Lower == -inf {
		read(pair.F, -inf, 0, expr.Sub(pair.Body, expr.Const(pair.Upper)))
	}
	return found
}

// assignPairs gives each pair to a variable. Pairs of two variables choose last, and leave a slack variable
// to the equation that defines it.
func (s *system) assignPairs(pairs []model.Pair, equations []equation) bool {
	mentions := make([]int, len(s.f))
	for _, e := range equations {
		for _, t := range linearTerms(e.f) {
			mentions[t.index]++
		}
	}
	take := func(r reading) bool {
		if s.f[r.index] != nil {
			return false
		}
		s.f[r.index], s.box[r.index] = r.f, r.box
		return true
	}
	var choices [][]reading
	for _, pair := range pairs {
		found := readings(pair)
		for _, r := range found {
			s.implied[r.index] = s.implied[r.index].meet(r.box)
		}
		if len(found) == 2 {
			choices = append(choices, found)
		} else if len(found) == 0 || !take(found[0]) {
			return false
		}
	}
	for _, found := range choices {
		if mentions[found[0].index] == 1 && mentions[found[1].index] > 1 {
			slices.Reverse(found)
		}
		if !take(found[0]) && !take(found[1]) {
			return false
		}
	}
	return true
}

// pin fixes the variables without a function that an equation sets to a number, and returns the other equations.
func (s *system) pin(equations []equation) []equation {
	return slices.DeleteFunc(equations, func(e equation) bool {
		t, ok := single(e.f)
		if !ok || s.f[t.index] != nil || s.implied[t.index] != everything() || s.declared[t.index] == everything() {
			return false
		}
		s.declared[t.index] = s.declared[t.index].meet(t.within(0, 0))
		return true
	})
}

// linearTerms returns the variables that stand alone in a sum, with their coefficients.
func linearTerms(e *expr.Expr) (terms []term) {
	if t, ok := single(e); ok {
		return []term{t}
	}
	for i, weight := range e.Weights() {
		if arg := e.Args()[i]; arg.Op() == expr.OpVar {
			terms = append(terms, term{index: arg.Index(), slope: weight})
		}
	}
	return terms
}

// assignEquations matches equations to free variables. Any matching has the same solutions, but solvers do
// best when the Jacobian's diagonal is large and positive.
func (s *system) assignEquations(equations []equation, free []int) {
	equations = slices.DeleteFunc(equations, func(e equation) bool {
		written := e.preferred >= 0 && s.f[e.preferred] == nil
		if written {
			s.f[e.preferred] = e.f
		}
		return written
	})
	equations = slices.DeleteFunc(equations, func(e equation) bool {
		var best term
		for _, t := range linearTerms(e.f) {
			if s.f[t.index] == nil && math.Abs(t.slope) > math.Abs(best.slope) {
				best = t
			}
		}
		if best.slope != 0 {
			s.f[best.index] = expr.Scale(math.Copysign(1, best.slope), e.f)
		}
		return best.slope != 0
	})
	for _, index := range free {
		if s.f[index] == nil {
			s.f[index], equations = equations[0].f, equations[1:]
		}
	}
}
