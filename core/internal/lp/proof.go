package lp

import "math"

// dualBound returns the lower bound that the current duals prove, and leaves
// their reduced costs in s.price.
func (s *Solver) dualBound() float64 {
	copy(s.price, s.cost)
	for _, i := range s.activeRows {
		s.price[s.n+i] = s.reduced[s.n+i]
	}
	value, size := s.lagrangian(s.price, 4*s.dualTol)
	return value - 1e-15*size
}

// lagrangian takes costs c followed by row multipliers y, turns c into c - A'y,
// and minimises (c - A'y)'x + y'r over the bounds of x and r. It also returns
// the size of the terms, which limits the rounding error. A reduced cost that
// leads to an infinite bound gives -Inf unless it is negligible.
func (s *Solver) lagrangian(d []float64, negligible float64) (value, size float64) {
	y, norm := d[s.n:], 0.0
	for i, multiplier := range y {
		if multiplier == 0 {
			continue
		}
		side := s.favouredBound(s.n+i, multiplier)
		if math.IsInf(side, 0) {
			y[i] = 0
			continue
		}
		value += multiplier * side
		size += math.Abs(multiplier * side)
		norm += math.Abs(multiplier)
	}
	for i := range y {
		s.other.rows[i] = -y[i]
	}
	s.byRow.addLeadingRows(d[:s.n], s.other.rows)
	negligible += 1e-14 * norm
	for j, reduced := range d[:s.n] {
		side := s.favouredBound(j, reduced)
		if math.IsInf(side, 0) {
			if !(math.Abs(reduced) <= negligible) {
				return math.Inf(-1), 0
			}
			value -= math.Abs(reduced * s.x[j])
			d[j] = 0
			continue
		}
		value += reduced * side
		size += (math.Abs(reduced) + norm) * math.Abs(side)
	}
	if math.IsNaN(value) {
		return math.Inf(-1), 0
	}
	return value, size
}

func (s *Solver) favouredBound(v int, reduced float64) float64 {
	if reduced < 0 {
		return s.upper[v]
	}
	return s.lower[v]
}

// provesInfeasible checks whether the pivot row shows that the basic variable p
// cannot move far enough in the direction of sign, and keeps the certificate.
func (s *Solver) provesInfeasible(p int, sign float64) bool {
	d := s.devex
	clear(d)
	for t, i := range s.activeRows {
		d[s.n+i] = -sign * s.rho[t]
	}
	if p >= s.n {
		d[p] = sign
	}
	norm := largest(d[s.n:])
	value, size := s.lagrangian(d, tinyPivot*norm)
	if !(value > feasibilityTol*norm+1e-14*size) {
		return false
	}
	s.certificate = resized(s.certificate, s.m)
	for i := range s.certificate {
		s.certificate[i] = d[s.n+i] / s.scale[s.n+i]
	}
	return true
}

// provesUnbounded checks whether moving q in the direction of sign gives a ray
// of falling cost from a feasible point, and keeps the ray.
func (s *Solver) provesUnbounded(q int, sign float64) bool {
	if !s.valuesHold() {
		return false
	}
	s.certificate = resized(s.certificate, s.n)
	ray := s.certificate
	clear(ray)
	if q < s.n {
		ray[q] = sign
	}
	for t, j := range s.basicColumns {
		ray[j] = sign * s.column.columns[t]
	}
	slope, size := 0.0, 0.0
	for j, rate := range ray {
		if !math.IsInf(s.favouredBound(j, -rate), 0) {
			ray[j] = 0
		}
		slope += s.cost[j] * ray[j]
		size += math.Abs(s.cost[j] * ray[j])
	}
	if !(slope < -max(s.dualTol/2, 1e-11*size)) {
		return false
	}
	rates, noise := s.other.rows, 1e-12*largest(ray)
	clear(rates)
	s.byCol.addLeadingRows(rates, ray)
	for i, rate := range rates {
		if !(math.Abs(rate) <= noise) && !math.IsInf(s.favouredBound(s.n+i, -rate), 0) {
			return false
		}
	}
	for j := range ray {
		ray[j] *= s.scale[j]
	}
	return true
}
