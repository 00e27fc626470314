package complementarity

import (
	"math"

	"github.com/poise-solver/poise/core/internal/lp"
	"github.com/poise-solver/poise/core/internal/solver"
	"github.com/poise-solver/poise/core/internal/vec"
	"github.com/poise-solver/poise/core/model"
)

const (
	// A point that breaks no disjunction or term by more than exact is offered as it is.
	exact       = 1e-9
	newtonSteps = 8
)

// effort spaces out a heuristic: each failure lengthens the wait for the next attempt.
type effort struct{ due, wait int }

// seekIncumbent looks for a feasible point at or near the node's relaxed one.
func (m *method) seekIncumbent(n *node) {
	violation := m.violation(n.values)
	if violation <= exact && n.status == lp.Optimal && m.offer(n.values) != solver.Rejected {
		return
	}
	due := m.options().Polish && m.bounded >= m.effort.due
	if violation > 1e-5 && !due {
		return
	}
	if improved := m.polish(n); improved {
		m.effort.wait = 0
	} else if due {
		m.effort.wait = min(2*m.effort.wait+1, 200)
	}
	m.effort.due = m.bounded + m.effort.wait
}

// violation returns the most that the values break a disjunction or a term by.
func (m *method) violation(values []float64) (worst float64) {
	for k := range m.program.Disjunctions {
		d := &m.program.Disjunctions[k]
		if a, b := d[0].Excess(values[d[0].Quantity]), d[1].Excess(values[d[1].Quantity]); a > worst && b > worst {
			worst = min(a, b)
		}
	}
	for _, term := range m.program.Terms {
		if miss := termError(term, values); !(miss <= worst) {
			worst = miss
		}
	}
	return worst
}

func (m *method) offer(values []float64) solver.Outcome {
	p := m.program
	x := make([]float64, p.Columns)
	for j := range x {
		x[j] = vec.Clip(values[j], p.Lower[j], p.Upper[j])
	}
	outcome := m.env.Offer(x)
	if outcome != solver.Rejected && m.env.Problem().Goal() == model.NoObjective {
		m.settled.Store(true)
	}
	return outcome
}

// polish minimises over the piece of the feasible set that is nearest to the node's point: the one where
// each disjunction keeps its less broken literal. It reports whether that gave a new incumbent.
func (m *method) polish(n *node) bool {
	r, piece := m.relaxation, &m.trial
	if len(m.program.Terms) > 0 {
		piece.copyFrom(m.root) // the node's own bounds would hem in Newton's steps
	} else {
		piece.copyFrom(n.box)
	}
	for k := range m.program.Disjunctions {
		d := &m.program.Disjunctions[k]
		if n.implies(d[0]) || !n.implies(d[1]) && d[0].Excess(n.values[d[0].Quantity]) <= d[1].Excess(n.values[d[1].Quantity]) {
			piece.impose(d[0])
		} else {
			piece.impose(d[1])
		}
	}
	m.current = stamp{}
	if len(m.program.Terms) > 0 {
		return m.newton(*piece, n.values)
	}
	status, _ := r.solve(*piece, m.env.Cutoff(), 0)
	if status != lp.Optimal && status != lp.Unbounded {
		return false
	}
	m.scratch = r.point(lp.Optimal, m.scratch)
	outcome := m.offer(m.scratch)
	if status == lp.Unbounded && outcome != solver.Rejected {
		m.env.Logf("with every pair decided the objective still improves without end")
		m.env.ProveUnbounded()
		m.settled.Store(true)
	}
	return outcome == solver.Accepted
}

// newton minimises over a piece with the terms linearised, again and again until they hold.
func (m *method) newton(piece box, values []float64) bool {
	r := m.relaxation
	r.load(piece)
	for range newtonSteps {
		r.linearise(values)
		if r.solveTo(math.Inf(1), 0) != lp.Optimal {
			return false
		}
		m.scratch = r.point(lp.Optimal, m.scratch)
		if values = m.scratch; m.violation(values) <= exact {
			return m.offer(values) == solver.Accepted
		}
	}
	return false
}
