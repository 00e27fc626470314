package lp

import "math"

// state is a basis with everything derived from it.
//
// The kernel is the square block of A in the active rows and basic columns.
// Its inverse has a row for each basic column and a column for each active row.
type state struct {
	place        []place
	slot         []int // a basic column's or an active row's index in the kernel
	basicColumns []int
	activeRows   []int
	inverse      matrix
	updates      int // exchanges since the inverse was built

	x       []float64
	reduced []float64 // the reduced costs that pivoting works with, perhaps shifted
	price   []float64 // the true reduced costs of the duals behind the bound
	weight  []float64 // dual steepest-edge weights of the basic variables

	valuesCurrent, dualsCurrent bool
}

// workspace is scratch storage, sized by prepare.
type workspace struct {
	rho        []float64 // the pivot row on the active rows, by slot
	row        []float64 // the pivot row, by variable
	column     direction // the pivot column
	other      direction
	gathered   []float64
	tolerance  []float64 // how far each variable may pass its bounds
	devex      []float64
	savedLower []float64
	savedUpper []float64
	marked     []bool
	wanted     []place
	candidates []candidate
	flips      []candidate
}

// direction is a change in the basic variables.
type direction struct {
	columns []float64 // by slot
	rows    []float64 // by row; the entries of active rows mean nothing
}

func (s *Solver) prepare() {
	size, rank := s.n+s.m, min(s.n, s.m)
	if len(s.row) == size && len(s.column.rows) == s.m {
		return
	}
	s.rho, s.gathered = resized(s.rho, rank), resized(s.gathered, rank)
	s.column = direction{resized(s.column.columns, rank), resized(s.column.rows, s.m)}
	s.other = direction{resized(s.other.columns, rank), resized(s.other.rows, s.m)}
	s.row, s.tolerance, s.devex = resized(s.row, size), resized(s.tolerance, size), resized(s.devex, size)
	s.marked = resized(s.marked, size)
	s.candidates, s.flips = resized(s.candidates, size), resized(s.flips, size)
}

func (s *Solver) rank() int { return len(s.basicColumns) }

// entry returns the change in the basic variable v.
func (s *Solver) entry(d *direction, v int) float64 {
	if v < s.n {
		return d.columns[s.slot[v]]
	}
	return d.rows[v-s.n]
}

// respond completes d. On entry d.rows is a change in the rows; on return d
// also moves the basic columns so as to cancel it in the active rows.
func (s *Solver) respond(d *direction) {
	k := s.rank()
	for t, i := range s.activeRows {
		s.gathered[t] = -d.rows[i]
	}
	s.inverse.times(d.columns[:k], s.gathered[:k])
	s.byCol.addRows(d.rows, 1, d.columns, s.basicColumns)
}

// loadColumn sets s.column to the effect of raising the nonbasic variable q by one.
func (s *Solver) loadColumn(q int) {
	d := &s.column
	if q < s.n {
		copy(d.rows, s.byCol.row(q, s.m))
		s.respond(d)
		return
	}
	for t := range s.basicColumns {
		d.columns[t] = *s.inverse.at(t, s.slot[q])
	}
	clear(d.rows)
	s.byCol.addRows(d.rows, 1, d.columns, s.basicColumns)
}

// loadRho sets s.rho to the derivative of variable p in the active rows.
func (s *Solver) loadRho(p int) []float64 {
	k := s.rank()
	rho := s.rho[:k]
	if p < s.n {
		copy(rho, s.inverse.row(s.slot[p], k))
		return rho
	}
	row := s.byRow.row(p-s.n, s.n)
	for t, j := range s.basicColumns {
		s.gathered[t] = row[j]
	}
	clear(rho)
	s.inverse.addLeadingRows(rho, s.gathered[:k])
	return rho
}

// loadRow sets s.rho, and s.row to the derivative of the basic variable p in
// every nonbasic variable. The entries of basic variables are zero.
func (s *Solver) loadRow(p int) {
	rho := s.loadRho(p)
	clear(s.row)
	if p >= s.n {
		copy(s.row, s.byRow.row(p-s.n, s.n))
	}
	s.byRow.addRows(s.row[:s.n], -1, rho, s.activeRows)
	for t, i := range s.activeRows {
		s.row[s.n+i], s.row[s.basicColumns[t]] = rho[t], 0
	}
}

// move adds step times d to the basic variables.
func (s *Solver) move(d *direction, step float64) {
	for t, j := range s.basicColumns {
		s.x[j] += step * d.columns[t]
	}
	x, places := s.x[s.n:], s.place[s.n:]
	for i, change := range d.rows {
		if places[i] == basic {
			x[i] += step * change
		}
	}
}

// exchange makes q basic and puts p at the given place. It needs q's column and p's rho.
func (s *Solver) exchange(q, p int, to place) {
	k, w := s.rank(), &s.inverse
	u, rho := s.column.columns[:k], s.rho[:k]
	reciprocal := 1 / s.entry(&s.column, p)
	w.reserve(k+1, k+1)
	w.addOuter(-reciprocal, u, rho)

	// Border the inverse with a row for q and a column for p, then delete
	// what does not belong to the new kernel.
	for t := range k {
		*w.at(t, k) = u[t] * reciprocal
		*w.at(k, t) = -rho[t] * reciprocal
	}
	*w.at(k, k) = reciprocal
	if q < s.n {
		s.slot[q], s.basicColumns = k, append(s.basicColumns, q)
	}
	if p >= s.n {
		s.slot[p], s.activeRows = k, append(s.activeRows, p-s.n)
	}
	if p < s.n {
		s.removeBasicColumn(s.slot[p], k+1)
	}
	if q >= s.n {
		s.removeActiveRow(s.slot[q])
	}
	s.place[q], s.place[p] = basic, to
	s.updates++
}

func (s *Solver) removeBasicColumn(t, width int) {
	last := len(s.basicColumns) - 1
	copy(s.inverse.row(t, width), s.inverse.row(last, width))
	j := s.basicColumns[last]
	s.basicColumns[t], s.slot[j] = j, t
	s.basicColumns = s.basicColumns[:last]
}

func (s *Solver) removeActiveRow(t int) {
	last := len(s.activeRows) - 1
	for c := range s.basicColumns {
		*s.inverse.at(c, t) = *s.inverse.at(c, last)
	}
	i := s.activeRows[last]
	s.activeRows[t], s.slot[s.n+i] = i, t
	s.activeRows = s.activeRows[:last]
}

// replaceActiveRow updates the inverse after the coefficients of row i changed.
func (s *Solver) replaceActiveRow(i int) {
	s.prepare()
	s.valuesCurrent, s.dualsCurrent = false, false
	k, t := s.rank(), s.slot[s.n+i]
	rho := s.loadRho(s.n + i)
	pivot := rho[t]
	if !(math.Abs(pivot) > 1e-4*max(1, largest(rho))) {
		s.releaseRow(i)
		return
	}
	u := s.column.columns[:k]
	for c := range u {
		u[c] = *s.inverse.at(c, t)
	}
	rho[t]--
	s.inverse.addOuter(-1/pivot, u, rho)
	s.updates++
}

// releaseRow makes the active row i basic, in exchange for a column.
func (s *Solver) releaseRow(i int) {
	s.loadColumn(s.n + i)
	best, u := 0, s.column.columns[:s.rank()]
	for t := range u {
		if math.Abs(u[t]) > math.Abs(u[best]) {
			best = t
		}
	}
	p := s.basicColumns[best]
	s.loadRho(p)
	s.exchange(s.n+i, p, s.nearerBound(p))
	s.weight[s.n+i] = 1
	s.valuesCurrent, s.dualsCurrent = false, false
}

func (s *Solver) nearerBound(v int) place {
	if s.upper[v]-s.x[v] < s.x[v]-s.lower[v] {
		return atUpper
	}
	return atLower
}
