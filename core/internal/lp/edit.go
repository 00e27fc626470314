package lp

import (
	"math"
	"slices"
)

// SetBounds changes the bounds of column j. Either may be infinite.
func (s *Solver) SetBounds(j int, lower, upper float64) {
	s.lower[j], s.upper[j] = lower/s.scale[j], upper/s.scale[j]
}

// SetRowBounds changes the bounds of row i. With both infinite the row is off.
func (s *Solver) SetRowBounds(i int, lower, upper float64) { s.SetBounds(s.n+i, lower, upper) }

// SetCost changes the cost of column j.
func (s *Solver) SetCost(j int, cost float64) {
	if cost *= s.scale[j]; cost != s.cost[j] {
		s.cost[j], s.dualsCurrent = cost, false
	}
}

// SetCosts changes the costs of the first len(costs) columns.
func (s *Solver) SetCosts(costs []float64) {
	for j, c := range costs {
		s.SetCost(j, c)
	}
}

// AddRow appends the row lower <= a'x <= upper and returns its index. The
// coefficients are copied, and those past the end of a are zero.
func (s *Solver) AddRow(a []float64, lower, upper float64) int {
	i := s.m
	s.insertVariable(s.n+i, basic)
	s.m++
	s.reserve()
	s.storeRow(i, a)
	s.SetRowBounds(i, lower, upper)
	return i
}

// SetRow replaces row i. An active row stays active if the basis allows it.
func (s *Solver) SetRow(i int, a []float64, lower, upper float64) {
	s.storeRow(i, a)
	s.SetRowBounds(i, lower, upper)
	if s.RowActive(i) {
		s.replaceActiveRow(i)
	}
}

// AddColumn appends a column with coefficient a[i] in row i and returns its
// index. The coefficients are copied, and those past the end of a are zero.
func (s *Solver) AddColumn(cost, lower, upper float64, a []float64) int {
	j := s.n
	s.insertVariable(j, atLower)
	s.n++
	s.reserve()
	column := s.byCol.row(j, s.m)
	clear(column)
	for i, v := range a {
		column[i] = v / s.scale[s.n+i]
	}
	if s.scaled {
		s.scale[j] = powerOfTwo(1/largest(column), columnScaleLimit)
	}
	for i := range column {
		column[i] *= s.scale[j]
		*s.byRow.at(i, j) = column[i]
	}
	s.cost[j], s.dualsCurrent = cost*s.scale[j], false
	s.SetBounds(j, lower, upper)
	return j
}

// DropRows removes the rows for which drop is true; the others close ranks.
// drop is called once for each row, in order, before anything changes.
func (s *Solver) DropRows(drop func(i int) bool) {
	s.prepare()
	dropped := s.marked[:s.m]
	for i := range dropped {
		dropped[i] = drop(i)
	}
	for i, gone := range dropped {
		if gone && s.RowActive(i) {
			s.releaseRow(i)
		}
	}
	kept := 0
	for i, gone := range dropped {
		if !gone {
			s.moveRow(i, kept)
			kept++
		}
	}
	s.m = kept
	for _, v := range s.perVariable() {
		*v = (*v)[:s.n+kept]
	}
	s.place, s.slot = s.place[:s.n+kept], s.slot[:s.n+kept]
}

func (s *Solver) moveRow(from, to int) {
	if from == to {
		return
	}
	copy(s.byRow.row(to, s.n), s.byRow.row(from, s.n))
	for j, v := range s.byRow.row(to, s.n) {
		*s.byCol.at(j, to) = v
	}
	if s.RowActive(from) {
		s.activeRows[s.slot[s.n+from]] = to
	}
	from, to = s.n+from, s.n+to
	for _, v := range s.perVariable() {
		(*v)[to] = (*v)[from]
	}
	s.place[to], s.slot[to] = s.place[from], s.slot[from]
}

func (s *Solver) perVariable() [8]*[]float64 {
	return [...]*[]float64{&s.scale, &s.cost, &s.lower, &s.upper, &s.x, &s.reduced, &s.price, &s.weight}
}

func (s *Solver) insertVariable(v int, p place) {
	for _, values := range s.perVariable() {
		*values = slices.Insert(*values, v, 0)
	}
	s.place, s.slot = slices.Insert(s.place, v, p), slices.Insert(s.slot, v, 0)
	s.scale[v], s.weight[v] = 1, 1
}

func (s *Solver) reserve() {
	s.byRow.reserve(s.m, s.n)
	s.byCol.reserve(s.n, s.m)
}

// storeRow writes the coefficients of row i and chooses its scale.
func (s *Solver) storeRow(i int, a []float64) {
	row := s.byRow.row(i, s.n)
	clear(row[len(a):])
	for j, v := range a {
		row[j] = v * s.scale[j]
	}
	if s.scaled {
		s.scale[s.n+i] = powerOfTwo(largest(row), rowScaleLimit)
	}
	shrink, activity := 1/s.scale[s.n+i], 0.0
	for j := range row {
		row[j] *= shrink
		*s.byCol.at(j, i) = row[j]
		activity += row[j] * s.x[j]
	}
	s.x[s.n+i] = activity
}

// Scale factors stay within 2^±limit, so that a column of stray tiny entries
// cannot stretch the tolerance on its bounds.
const (
	columnScaleLimit = 10
	rowScaleLimit    = 60
)

// equilibrate scales the matrix once, before the first solve: Ruiz's iteration
// finds the column factors, then each row gets a largest entry near one.
func (s *Solver) equilibrate() {
	s.scaled = true
	columnScale, rowScale := s.scale[:s.n], s.scale[s.n:]
	for range 3 {
		for i := range rowScale {
			if size := largestProduct(s.byRow.row(i, s.n), columnScale); size > 0 {
				rowScale[i] = 1 / size
			}
		}
		for j := range columnScale {
			if size := largestProduct(s.byCol.row(j, s.m), rowScale); size > 0 {
				columnScale[j] = math.Sqrt(columnScale[j] / size)
			}
		}
	}
	for j := range columnScale {
		columnScale[j] = powerOfTwo(columnScale[j], columnScaleLimit)
		s.cost[j] *= columnScale[j]
	}
	for i := range rowScale {
		s.storeRow(i, s.byRow.row(i, s.n))
	}
	for v := range s.scale {
		s.SetBounds(v, s.lower[v], s.upper[v])
	}
	s.resetBasis()
}

// powerOfTwo rounds v to a power of two within 2^±limit, or to 1 if v is no size.
func powerOfTwo(v float64, limit int) float64 {
	if !(v > 0) || math.IsInf(v, 0) {
		return 1
	}
	_, exponent := math.Frexp(v / math.Sqrt2)
	return math.Ldexp(1, max(-limit, min(limit, exponent)))
}

func largest(v []float64) float64 {
	size := 0.0
	for _, x := range v {
		if x = math.Abs(x); x > size {
			size = x
		}
	}
	return size
}

func largestProduct(v, w []float64) float64 {
	size := 0.0
	for i, x := range v {
		if x = math.Abs(x * w[i]); x > size {
			size = x
		}
	}
	return size
}
