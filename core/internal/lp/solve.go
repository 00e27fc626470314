package lp

import "math"

const (
	feasibilityTol = 1e-9
	optimalityTol  = 1e-9
	// A pivot below smallPivot is taken only from a fresh inverse, for want of
	// another; anything below tinyPivot is rounding error.
	smallPivot = 1e-7
	tinyPivot  = 1e-11
	// stallLimit degenerate pivots in a row bring on a perturbation.
	stallLimit = 40
	maxRounds  = 12
)

// Solve optimises from the current basis.
//
// The dual method reaches a feasible point, with costs shifted if the basis is
// not dual feasible, and the primal method finishes. Each claim is then checked
// against the data; one that fails starts another round from a fresh inverse.
func (s *Solver) Solve() Status {
	if !s.begin() {
		s.certificate = resized(s.certificate, s.m)
		clear(s.certificate)
		s.bound = math.Inf(1)
		return Infeasible
	}
	for round := range maxRounds {
		switch {
		case round == maxRounds/2:
			s.resetBasis()
		case round > 0 || s.updates > 200+10*s.rank():
			s.refactor()
		}
		if status := s.round(); status != Failed {
			return status
		}
	}
	s.dualsCurrent = false
	s.refreshDuals()
	s.bound = s.dualBound()
	return Failed
}

// begin sets the tolerances and limits, and reports whether all bounds are in order.
func (s *Solver) begin() bool {
	if !s.scaled {
		s.equilibrate()
	}
	s.prepare()
	size := largest(s.cost[:s.n])
	s.dualTol = max(optimalityTol*min(1, size), 1e-14*size, 1e-100)
	s.deadline = math.MaxInt
	if s.MaxPivots > 0 {
		s.deadline = s.pivots + s.MaxPivots
	}
	for v, lower := range s.lower {
		s.tolerance[v] = feasibilityTol
		if !(s.upper[v]-lower >= -feasibilityTol) && (s.upper[v] < lower || math.IsInf(lower, 0)) {
			return false
		}
	}
	return true
}

func (s *Solver) round() Status {
	s.refreshDuals()
	dualFeasible := s.seat()
	s.refreshValues()
	if !dualFeasible && s.leavingVariable() >= 0 {
		s.shiftCosts()
	}
	status := s.dual()
	if status == Optimal {
		s.refreshDuals()
		status = s.primal()
	}
	switch status {
	case Optimal:
		if s.bound = s.dualBound(); !s.valuesHold() || !s.dualsHold() {
			return Failed
		}
	case Stopped:
		s.bound = s.dualBound()
	case Infeasible:
		s.bound = math.Inf(1)
	case Unbounded:
		s.bound = math.Inf(-1)
	}
	return status
}

// seat puts each nonbasic variable on a bound, the one its reduced cost asks
// for if possible, and reports whether the basis is then dual feasible.
func (s *Solver) seat() bool {
	feasible := true
	for v, p := range s.place {
		if p == basic {
			continue
		}
		d, value := s.reduced[v], 0.0
		hasLower, hasUpper := s.lower[v] > -math.MaxFloat64, s.upper[v] < math.MaxFloat64
		switch {
		case hasUpper && (!hasLower || d < -s.dualTol || p == atUpper && d <= s.dualTol):
			p, value = atUpper, s.upper[v]
			feasible = feasible && d <= s.dualTol
		case hasLower:
			p, value = atLower, s.lower[v]
			feasible = feasible && d >= -s.dualTol
		default:
			p = atZero
			feasible = feasible && math.Abs(d) <= s.dualTol
		}
		s.place[v] = p
		if s.x[v] != value {
			s.x[v], s.valuesCurrent = value, false
		}
	}
	return feasible
}

// refreshValues computes the basic variables from the nonbasic ones.
func (s *Solver) refreshValues() {
	if s.valuesCurrent {
		return
	}
	for _, j := range s.basicColumns {
		s.x[j] = 0
	}
	s.correctValues()
	s.valuesCurrent = true
}

// correctValues recomputes the row activities and moves the basic columns to
// cancel the error in the active rows. It returns the size of that error.
func (s *Solver) correctValues() float64 {
	d, residual := &s.other, 0.0
	clear(d.rows)
	s.byCol.addLeadingRows(d.rows, s.x[:s.n])
	for i, activity := range d.rows {
		if v := s.n + i; s.place[v] == basic {
			s.x[v], d.rows[i] = activity, 0
		} else {
			d.rows[i] -= s.x[v]
			residual += math.Abs(d.rows[i])
		}
	}
	if !(residual < 1e-12) {
		s.respond(d)
		s.move(d, 1)
	}
	return residual
}

// valuesHold reports whether x satisfies the rows and bounds when recomputed from the data.
func (s *Solver) valuesHold() bool {
	residual := s.correctValues()
	noise := feasibilityTol + 1e-13*largest(s.x)
	if !(residual <= noise) && !(s.correctValues() <= noise*float64(s.rank())) {
		return false
	}
	for v, x := range s.x {
		if slack := s.tolerance[v] + 10*noise; x < s.lower[v]-slack || x > s.upper[v]+slack {
			return false
		}
	}
	return true
}

// refreshDuals computes the reduced costs from the true costs.
func (s *Solver) refreshDuals() {
	if s.dualsCurrent {
		return
	}
	k := s.rank()
	y := s.other.columns[:k]
	clear(y)
	copy(s.reduced, s.cost)
	for pass := 0; pass < 2; pass++ { // the second pass refines the first
		for t, j := range s.basicColumns {
			s.gathered[t] = s.reduced[j]
		}
		if largest(s.gathered[:k]) <= 1e-3*s.dualTol {
			break
		}
		s.inverse.addLeadingRows(y, s.gathered[:k])
		copy(s.reduced, s.cost)
		s.byRow.addRows(s.reduced[:s.n], -1, y, s.activeRows)
	}
	for t, i := range s.activeRows {
		s.reduced[s.n+i], s.reduced[s.basicColumns[t]] = y[t], 0
	}
	s.dualsCurrent = true
}

// dualsHold reports whether the bound confirms the objective. From a fresh
// inverse any finite bound is accepted, since nothing more can be done for it.
func (s *Solver) dualsHold() bool {
	objective := s.Objective()
	return objective-s.bound <= 1e-8*(1+math.Abs(objective)) || s.updates == 0 && s.bound > math.Inf(-1)
}

// interrupted reports whether the caller wants the solve to end.
func (s *Solver) interrupted(iteration int) bool {
	return s.pivots >= s.deadline || iteration%16 == 0 && s.Proceed != nil && !s.Proceed()
}

// iterationLimit ends a round that makes no headway.
func (s *Solver) iterationLimit() int { return 1000 + 30*(s.n+s.m) }

// jitter returns a number in [1, 2) from a fixed sequence.
func (s *Solver) jitter() float64 {
	s.random = s.random*6364136223846793005 + 1442695040888963407
	return 1 + float64(s.random>>11)/(1<<53)
}

// pivotAgrees compares the pivot as found in its row and in its column.
func (s *Solver) pivotAgrees(q, p int) bool {
	byRow, byColumn := s.row[q], s.entry(&s.column, p)
	if s.updates == 0 {
		return byRow*byColumn > 0
	}
	return math.Abs(byRow-byColumn) <= 1e-7*math.Abs(byRow)
}
