package ampl

import (
	"math"

	"github.com/poise-solver/poise/problems/internal/ampl/syntax"
)

// neutral returns what an iterated operator gives over an empty set.
func neutral(op syntax.Op) value {
	switch op {
	case syntax.Mul, syntax.And:
		return constant(1)
	case syntax.Min:
		return constant(math.Inf(1))
	case syntax.Max:
		return constant(math.Inf(-1))
	}
	return constant(0)
}

func (m *machine) iterate(node *syntax.Iterated) value {
	if node.Op.MakesSet() {
		return value{set: m.gather(node)}
	}
	if node.Op == syntax.Add {
		var s sum
		m.each(node.Over, func([]atom) bool {
			m.addTerm(node.Pos, &s, 1, m.arithmetic(node.Body))
			return true
		})
		return m.total(node.Pos, &s)
	}
	v := neutral(node.Op)
	m.each(node.Over, func([]atom) bool {
		v = m.combine(node.Pos, node.Op, v, m.arithmetic(node.Body))
		return !settled(node.Op, v)
	})
	return v
}

// gather evaluates setof, and the iterated union and intersection.
func (m *machine) gather(node *syntax.Iterated) *set {
	s, first, entries := newSet(), true, components(node.Body)
	var key []atom
	m.each(node.Over, func([]atom) bool {
		if node.Op == syntax.SetOf {
			key = m.key(key[:0], entries)
			m.insert(node.Pos, s, key)
			return true
		}
		borrowed := m.borrowed - s.bytes()
		if part := m.set(node.Body); first || node.Op == syntax.Union {
			m.copyWhere(node.Pos, s, part, nil)
		} else {
			s = m.combineSets(node.Pos, syntax.Inter, s, part)
		}
		first, m.borrowed = false, borrowed+s.bytes()
		return true
	})
	if first && node.Op == syntax.Inter {
		syntax.Fail(node.Pos, "an intersection of no sets is undefined")
	}
	return s
}
