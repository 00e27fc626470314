package lp

import (
	"math"

	"github.com/poise-solver/poise/core/internal/vec"
)

// candidate is a nonbasic variable that can repair the leaving one.
type candidate struct {
	variable int
	size     float64 // of its entry in the pivot row
	ratio    float64 // the dual step at which its reduced cost reaches zero
}

// dual runs the dual simplex method, with steepest-edge pricing (Forrest and
// Goldfarb) and a bound-flipping ratio test. Optimal means primal feasible.
func (s *Solver) dual() Status {
	stalled := 0
	for iteration := range s.iterationLimit() {
		p := s.leavingVariable()
		if p < 0 {
			return Optimal
		}
		if s.Cutoff < math.MaxFloat64 && vec.Dot(s.cost[:s.n], s.x[:s.n]) >= s.Cutoff {
			if s.bound = s.dualBound(); s.bound >= s.Cutoff {
				return CutOff
			}
		}
		if s.interrupted(iteration) {
			return Stopped
		}
		to, target, sign := atLower, s.lower[p], 1.0
		if s.x[p] > s.upper[p] {
			to, target, sign = atUpper, s.upper[p], -1
		}
		s.loadRow(p)
		violation := math.Abs(target - s.x[p])
		entering, found := s.dualRatioTest(sign, violation)
		if !found || entering.size < smallPivot {
			switch {
			case s.provesInfeasible(p, sign):
				return Infeasible
			case s.updates > 0:
				return Failed
			case violation <= 100*feasibilityTol+1e-12*largest(s.x):
				s.tolerance[p] = 2 * violation // too slight to prove or to repair
				continue
			case !found:
				return Failed
			}
		}
		if !s.dualPivot(entering.variable, p, to, target, sign*entering.ratio) {
			return Failed
		}
		if stalled++; entering.ratio > s.dualTol {
			stalled = 0
		} else if stalled > stallLimit {
			s.shiftCosts()
			stalled = 0
		}
	}
	return Failed
}

// leavingVariable returns the basic variable farthest outside its bounds, or -1.
func (s *Solver) leavingVariable() int {
	best, score := -1, 0.0
	consider := func(v int) {
		violation := s.lower[v] - s.x[v]
		if above := s.x[v] - s.upper[v]; above > violation {
			violation = above
		}
		if violation > s.tolerance[v] && violation*violation > score*s.weight[v] && s.place[v] == basic {
			best, score = v, violation*violation/s.weight[v]
		}
	}
	for _, j := range s.basicColumns {
		consider(j)
	}
	for v := s.n; v < len(s.x); v++ {
		consider(v)
	}
	return best
}

// dualRatioTest picks the variable that enters when the leaving one must move
// by violation in the direction of sign. Boxed variables passed on the way are
// left in s.flips. Among near ties it takes the largest pivot (Harris).
func (s *Solver) dualRatioTest(sign, violation float64) (candidate, bool) {
	s.flips = s.flips[:0]
	rest := s.dualCandidates(sign)
	for len(rest) > 0 {
		reach := math.Inf(1)
		for _, c := range rest {
			if c.ratio < reach {
				reach = min(reach, c.ratio+s.dualTol/(2*c.size))
			}
		}
		count, repair := s.partition(rest, reach)
		if repair >= violation-feasibilityTol {
			best := rest[0]
			for _, c := range rest[1:count] {
				if c.size > best.size {
					best = c
				}
			}
			return best, true
		}
		s.flips, rest, violation = append(s.flips, rest[:count]...), rest[count:], violation-repair

		// A long list is halved, as in quickselect, rather than passed one by one.
		for len(rest) > 32 {
			count, repair = s.partition(rest, rest[len(rest)/2].ratio)
			if repair < violation-feasibilityTol {
				s.flips, rest, violation = append(s.flips, rest[:count]...), rest[count:], violation-repair
			} else if count < len(rest) {
				rest = rest[:count]
			} else {
				break
			}
		}
	}
	return candidate{}, false
}

func (s *Solver) dualCandidates(sign float64) []candidate {
	list := s.candidates[:0]
	places, reduced := s.place[:len(s.row)], s.reduced[:len(s.row)]
	for v, a := range s.row {
		a *= sign
		size := math.Abs(a)
		if size <= tinyPivot || places[v] == atLower && a < 0 || places[v] == atUpper && a > 0 || s.lower[v] >= s.upper[v] {
			continue
		}
		ratio := reduced[v] / a
		if !(ratio > 0) {
			ratio = 0
		}
		list = append(list, candidate{v, size, ratio})
	}
	return list
}

// partition moves the candidates with ratios up to reach to the front. It
// returns their number and how far flipping them all moves the leaving variable.
func (s *Solver) partition(list []candidate, reach float64) (count int, repair float64) {
	for t, c := range list {
		if c.ratio <= reach {
			list[t], list[count] = list[count], c
			count++
			repair += c.size * (s.upper[c.variable] - s.lower[c.variable])
		}
	}
	return count, repair
}

// dualPivot exchanges q for p, which goes to target with reduced cost step.
func (s *Solver) dualPivot(q, p int, to place, target, step float64) bool {
	s.loadColumn(q)
	if !s.pivotAgrees(q, p) {
		return false
	}
	s.applyFlips()
	if math.Abs(s.reduced[q]-step*s.row[q]) > 1e-3*s.dualTol {
		s.dualsCurrent = false // zeroing this reduced cost shifts its cost
	}
	vec.Axpy(-step, s.row, s.reduced)
	s.reduced[q], s.reduced[p] = 0, step

	distance := (target - s.x[p]) / s.entry(&s.column, p)
	s.move(&s.column, distance)
	s.x[q] += distance
	s.x[p] = target
	s.updateWeights(q, p)
	s.exchange(q, p, to)
	s.pivots++
	return true
}

// applyFlips sends each variable in s.flips to its other bound.
func (s *Solver) applyFlips() {
	if len(s.flips) == 0 {
		return
	}
	d := &s.other
	clear(d.rows)
	for _, c := range s.flips {
		v, before := c.variable, s.x[c.variable]
		if s.place[v] == atLower {
			s.place[v], s.x[v] = atUpper, s.upper[v]
		} else {
			s.place[v], s.x[v] = atLower, s.lower[v]
		}
		if v < s.n {
			vec.Axpy(s.x[v]-before, s.byCol.row(v, s.m), d.rows)
		} else {
			d.rows[v-s.n] -= s.x[v] - before
		}
	}
	s.respond(d)
	s.move(d, 1)
}

// updateWeights keeps each weight the squared norm of a row of the basis inverse.
func (s *Solver) updateWeights(q, p int) {
	k := s.rank()
	rho, products := s.rho[:k], &s.other
	norm := vec.Dot(rho, rho)
	if p >= s.n {
		norm++
	}
	s.inverse.times(products.columns[:k], rho)
	clear(products.rows)
	s.byCol.addRows(products.rows, 1, products.columns, s.basicColumns)

	reciprocal := 1 / s.entry(&s.column, p)
	update := func(weight *float64, entry, product, least float64) {
		r := entry * reciprocal
		if *weight += r * (r*norm - 2*product); !(*weight > least) {
			*weight = least
		}
	}
	for t, j := range s.basicColumns {
		update(&s.weight[j], s.column.columns[t], products.columns[t], 1e-4)
	}
	weights := s.weight[s.n:]
	for i, entry := range s.column.rows {
		update(&weights[i], entry, products.rows[i], 1)
	}
	s.weight[q] = max(norm*reciprocal*reciprocal, 1e-4)
}

// shiftCosts makes the basis strictly dual feasible, by random amounts that
// break ties. refreshDuals undoes it.
func (s *Solver) shiftCosts() {
	unit := 1e3 * s.dualTol
	if unit < 1e-50 {
		unit = 1 // no costs: any will do
	}
	for v, p := range s.place {
		switch d := s.reduced[v]; {
		case p == atLower && d < unit:
			s.reduced[v] = math.Abs(d) + unit*s.jitter()
		case p == atUpper && d > -unit:
			s.reduced[v] = -math.Abs(d) - unit*s.jitter()
		case p == atZero:
			s.reduced[v] = 0
		}
	}
	s.dualsCurrent = false
}
