package complementarity

import (
	"math"

	"github.com/poise-solver/poise/core/internal/lp"
	"github.com/poise-solver/poise/core/internal/lpcc"
	"github.com/poise-solver/poise/core/internal/qp"
	"github.com/poise-solver/poise/core/internal/vec"
)

// cut is the relaxation of a linear objective under the monotone cut, gap function <= 0. Any weight times
// the gap function may be added to the objective, and each node tunes the weight that it inherits. The solver
// holds the sum divided by the weight, so that its Hessian never changes.
type cut struct {
	*relaxation
	gap            *lpcc.Gap
	cost, combined []float64
	constant       float64 // of the gap function in the loaded box
}

func newCut(p *lpcc.Program, gap *lpcc.Gap, proceed func() bool) *cut {
	s := qp.New(gap.Hessian)
	s.Proceed = proceed
	return &cut{relaxation: fill(p, &activeSet{Solver: s}), gap: gap, cost: p.Objective.Dense(p.Columns), combined: make([]float64, p.Columns)}
}

// minimise bounds the gap function plus share times the objective's linear part.
func (c *cut) minimise(b box, share, cutoff float64, maxPivots int) (lp.Status, float64) {
	c.load(b)
	c.constant = c.gap.Linear(b.lower, b.upper, c.combined)
	vec.Axpy(share, c.cost, c.combined)
	c.SetCosts(c.combined)
	margin := 1e-12 * (1 + math.Abs(c.constant))
	status := c.solveTo(cutoff-c.constant+3*margin, maxPivots)
	if c.endless && maxPivots == 0 {
		return c.audit(status, c.Bound()+c.constant-margin, c.addTangent)
	}
	return status, c.Bound() + c.constant - margin
}

// addTangent adds the tangent plane at x of what the solver minimises.
func (c *cut) addTangent(l *lagrangian, x []float64) {
	l.constant += c.constant
	for j, row := range c.gap.Hessian {
		slope := vec.Dot(row, x)
		l.constant -= slope * x[j] / 2
		l.addOne(j, slope)
		l.addOne(j, c.combined[j])
		l.mass[j] += row[j] * math.Abs(x[j])
	}
}

func (c *cut) solveWeighted(b box, weight, cutoff float64, maxPivots int) (lp.Status, float64) {
	constant := c.program.Objective.Constant
	status, bound := c.minimise(b, 1/weight, (cutoff-constant)/weight, maxPivots)
	return status, weight*bound + constant
}

// correction returns the factor that takes the node's weight toward the best one, at which the gap function
// is zero: the products then sum to just the slack that convexity costs.
func (c *cut) correction(n *node) float64 {
	gap := c.Objective() - vec.Dot(c.cost, n.values)/n.weight + c.constant
	slack := max(1e-9, c.gap.Slack(n.lower, n.upper, n.values))
	return vec.Clip(math.Pow(max(0, 1+gap/slack), 0.3), 0.5, 2) // damped
}

// cutPays guesses from its sizes whether a tree would be large enough to repay the dearer nodes.
func cutPays(p *lpcc.Program) bool {
	pairs := 0
	for k := range p.Disjunctions {
		if !p.UpperSide(k) {
			pairs++
		}
	}
	return pairs >= 15+p.Columns/12
}

// startCut tunes the weight at the root, whose plain bound is known, and keeps the cut if it gains enough.
func (m *method) startCut(n *node) {
	c, plain := m.cut, n.bound
	c.gap.Linear(n.lower, n.upper, c.combined)
	n.weight = (vec.MaxAbs(c.cost) + 1e-9) / (vec.MaxAbs(c.combined) + 1e-9)
	m.probeBounds(n.box)
	m.solveUnderCut(n, 12)
	worthwhile := n.bound > plain+0.1*min(1+math.Abs(n.bound), m.env.Cutoff()-n.bound)
	if n.weight > 0 && (worthwhile || m.options().Cut == always) {
		m.env.Logf("the monotone cut moves the root's bound to %.6g", m.env.Problem().Goal().Sign()*n.bound)
		m.leastWeight.Store(math.Float64bits(n.weight / 1000))
		return
	}
	m.dropCut(n)
}

// probeBounds finds the sides of two-sided pairs that the cut alone puts out of reach. Their F has a known
// sign, which makes every relaxation tighter.
func (m *method) probeBounds(b box) {
	p, failures := m.program, 0
	for k := 0; k < len(p.Disjunctions) && failures < 3+k/8; k++ {
		d := &p.Disjunctions[k]
		if !p.UpperSide(k) || b.decides(d) {
			continue
		}
		m.trial.copyFrom(b)
		m.trial.impose(d[0])
		m.trial.impose(d[1].Reversed())
		if _, least := m.cut.minimise(m.trial, 0, 1e-5, 0); least > 1e-6 {
			b.impose(d[1])
		} else {
			failures++
		}
	}
}

// solveUnderCut solves the node for up to the given number of weights, and returns the best bound. Where
// the cut has nothing more to give, the node and its descendants go back to the plain relaxation.
func (m *method) solveUnderCut(n *node, rounds int) float64 {
	best, least := math.Inf(-1), math.Float64frombits(m.leastWeight.Load())
	for round := 1; ; round++ {
		n.status, n.bound = m.cut.solveWeighted(n.box, n.weight, m.cutoffs.Park, 0)
		if best = max(best, n.bound); n.bound >= m.cutoffs.Park || n.status == lp.Stopped {
			return best
		}
		if n.status != lp.Optimal || n.weight < least {
			break
		}
		n.values = m.cut.point(n.status, n.values)
		factor, broken := m.cut.correction(n), m.violation(n.values) > 1e-7
		n.nextWeight = n.weight * factor
		if broken && (round >= rounds || math.Abs(factor-1) < 0.25) {
			return best
		}
		if round >= rounds+1 {
			break
		}
		n.weight = n.nextWeight
	}
	m.dropCut(n)
	return max(best, n.bound)
}

func (m *method) dropCut(n *node) {
	n.weight, n.nextWeight, n.stamp = 0, 0, stamp{}
	n.status, n.bound = m.plain.solve(n.box, m.cutoffs.Park, 0)
}
