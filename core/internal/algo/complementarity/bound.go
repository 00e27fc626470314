package complementarity

import (
	"math"

	"github.com/poise-solver/poise/core/internal/lp"
	"github.com/poise-solver/poise/core/internal/tree"
)

// method is one worker's solver and experience.
type method struct {
	*search
	relaxation *relaxation
	propagator propagator
	history    history
	cutoffs    tree.Cutoffs // as of the latest Bound

	current stamp // the state that the solver is in, if it has a name
	serial  int
	bounded int
	counted int // pivots already added to the shared count
	effort  effort

	spare      []*node
	candidates []candidate
	trial      box
	scratch    []float64
}

func newMethod(s *search) *method {
	p := s.program
	return &method{
		search: s, relaxation: newRelaxation(p, s.env.Proceed), propagator: propagator{program: p},
		history: make(history, len(p.Disjunctions)+len(p.Lower)), cutoffs: tree.Cutoffs{Prune: math.Inf(1), Park: math.Inf(1)},
	}
}

// propagate narrows a box below the root.
func (m *method) propagate(b box) bool {
	if len(m.program.Terms) > 0 {
		return m.propagator.propagate(b, math.MaxInt, 6)
	}
	return m.propagator.propagate(b, shortRow, 2)
}

// resume puts the solver in the state that n names, or else at n's basis.
func (m *method) resume(n *node) {
	if n.stamp == m.current && n.stamp.worker != nil || m.relaxation.recall(n.stamp) {
		m.current = stamp{}
		return
	}
	m.relaxation.RestoreBasis(&n.basis)
	if m.current = (stamp{}); n.stamp.worker != nil {
		m.relaxation.remember(n.stamp, stamp{})
	}
}

// Bound solves the node's relaxation.
func (m *method) Bound(n *node, cutoffs tree.Cutoffs) float64 {
	defer m.countPivots()
	m.cutoffs = cutoffs
	m.bounded++
	if n.depth == 0 && !m.presolve(n.box) || !m.propagate(n.box) {
		n.status, n.bound = lp.Infeasible, math.Inf(1)
		m.credit(&n.origin, n.bound)
		return n.bound
	}
	r := m.relaxation
	m.resume(n)
	n.status, n.bound = r.solve(n.box, cutoffs.Park, 0)
	m.credit(&n.origin, n.bound)
	if n.bound >= cutoffs.Prune || n.status == lp.CutOff {
		return n.bound
	}
	n.values = r.point(n.status, n.values)
	r.SaveBasis(&n.basis)
	parent := n.stamp
	m.serial++
	n.stamp = stamp{m, m.serial}
	m.current = n.stamp
	r.remember(n.stamp, parent)
	if n.status == lp.Optimal {
		m.fixByReducedCosts(n)
	}
	if n.status == lp.Optimal || n.status == lp.Unbounded {
		m.seekIncumbent(n)
	}
	// A bound that misses the incumbent only by its own margin for rounding has met it.
	if best := m.env.Cutoff(); n.bound < best && best-n.bound <= 1e-11*(1+math.Abs(n.bound)) && !math.IsInf(n.bound, 0) {
		n.bound = best
	}
	return n.bound
}

func (m *method) presolve(b box) bool { return m.propagator.propagate(b, math.MaxInt, 20) }

// fixByReducedCosts drops the parts of the node where the duals show that the objective exceeds the incumbent.
func (m *method) fixByReducedCosts(n *node) {
	room := m.cutoffs.Prune - n.bound
	if math.IsInf(room, 1) {
		return
	}
	room += 1e-9 * (1 + math.Abs(n.bound))
	p := &m.propagator
	p.box = n.box
	for q := range n.lower {
		if d := m.relaxation.ReducedCost(q); d > 0 {
			p.narrow(q, math.Inf(-1), n.lower[q]+room/d)
		} else if d < 0 {
			p.narrow(q, n.upper[q]+room/d, math.Inf(1))
		}
	}
}

func (m *method) countPivots() {
	pivots := m.relaxation.Pivots()
	m.pivots.Add(int64(pivots - m.counted))
	m.counted = pivots
}
