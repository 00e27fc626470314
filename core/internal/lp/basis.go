package lp

import "math"

// Basis records which variables are basic, in a byte each. It can be restored
// in any Solver, also after rows or columns were appended. Where it does not
// fit, it is repaired: a wrong basis costs time, never correctness.
type Basis struct {
	place   []place
	columns int
}

// SaveBasis stores the current basis in b, reusing b's storage.
func (s *Solver) SaveBasis(b *Basis) {
	b.place, b.columns = append(b.place[:0], s.place...), s.n
}

// RestoreBasis moves to b, at a cost that grows with the distance to it.
// The zero Basis gives a cold start.
func (s *Solver) RestoreBasis(b *Basis) {
	if !s.scaled {
		s.equilibrate()
	}
	s.prepare()
	s.wanted = resized(s.wanted, s.n+s.m)
	for v := range s.wanted {
		s.wanted[v] = atLower
		if v >= s.n {
			s.wanted[v] = basic
		}
	}
	copy(s.wanted[:s.n], b.place[:b.columns])
	copy(s.wanted[s.n:], b.place[b.columns:])
	entering, rank := 0, 0
	for v, p := range s.wanted {
		if p == basic && s.place[v] != basic {
			entering++
		}
		if p == basic && v < s.n {
			rank++
		}
	}
	if 2*entering > rank {
		s.resetBasis()
	}
	s.pivotToWanted()
}

// Checkpoint is a basis together with its inverse, values and duals. It is
// larger than a Basis and much quicker to return to, which suits strong branching.
type Checkpoint struct{ state state }

// Save stores the current state in c, reusing c's storage.
func (s *Solver) Save(c *Checkpoint) { c.state.copyFrom(&s.state) }

// Rollback returns to c. Only bounds may have changed since Save, and the
// caller puts those back.
func (s *Solver) Rollback(c *Checkpoint) { s.copyFrom(&c.state) }

func (s *state) copyFrom(from *state) {
	s.place, s.slot = append(s.place[:0], from.place...), append(s.slot[:0], from.slot...)
	s.basicColumns = append(s.basicColumns[:0], from.basicColumns...)
	s.activeRows = append(s.activeRows[:0], from.activeRows...)
	s.x, s.weight = append(s.x[:0], from.x...), append(s.weight[:0], from.weight...)
	s.reduced, s.price = append(s.reduced[:0], from.reduced...), append(s.price[:0], from.price...)
	s.updates, s.valuesCurrent, s.dualsCurrent = from.updates, from.valuesCurrent, from.dualsCurrent
	k := len(s.basicColumns)
	s.inverse.reserve(k, k)
	for t := range k {
		copy(s.inverse.row(t, k), from.inverse.row(t, k))
	}
}

// resetBasis makes every row basic.
func (s *Solver) resetBasis() {
	for _, j := range s.basicColumns {
		s.place[j] = s.nearerBound(j)
	}
	for _, i := range s.activeRows {
		s.place[s.n+i] = basic
	}
	for v := range s.weight {
		s.weight[v] = 1
	}
	s.basicColumns, s.activeRows = s.basicColumns[:0], s.activeRows[:0]
	s.updates, s.valuesCurrent, s.dualsCurrent = 0, false, false
}

// refactor builds the inverse anew.
func (s *Solver) refactor() {
	s.wanted = append(s.wanted[:0], s.place...)
	weights := append(s.devex[:0], s.weight...)
	s.resetBasis()
	s.pivotToWanted()
	copy(s.weight, weights)
	s.updates = 0
}

// pivotToWanted brings in the variables that s.wanted calls basic, each on its
// largest pivot. One that depends on the others is left out.
func (s *Solver) pivotToWanted() {
	for q, want := range s.wanted {
		if want != basic || s.place[q] == basic {
			continue
		}
		if s.rank() > 200 && s.Proceed != nil && !s.Proceed() {
			break
		}
		s.loadColumn(q)
		if p := s.largestUnwanted(); p >= 0 {
			s.loadRho(p)
			s.exchange(q, p, s.wanted[p])
			s.weight[q] = 1
			s.valuesCurrent, s.dualsCurrent = false, false
		}
	}
	for v, want := range s.wanted {
		if want != basic && s.place[v] != basic {
			s.place[v] = want
		}
	}
}

// largestUnwanted returns the basic variable, among those that should leave,
// with the largest entry in the pivot column, or -1.
func (s *Solver) largestUnwanted() int {
	best, size := -1, tinyPivot
	for t, j := range s.basicColumns {
		if a := math.Abs(s.column.columns[t]); a > size && s.wanted[j] != basic {
			best, size = j, a
		}
	}
	for i, a := range s.column.rows {
		if v := s.n + i; s.wanted[v] != basic && s.place[v] == basic && math.Abs(a) > size {
			best, size = v, math.Abs(a)
		}
	}
	return best
}
