package lp

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	gonum "gonum.org/v1/gonum/optimize/convex/lp"
)

var inf = math.Inf(1)

type span struct{ lower, upper float64 }

// least returns the minimum of d*x over the span, taking a tiny d as zero.
func (b span) least(d float64) float64 {
	switch {
	case math.Abs(d) < 1e-9 && math.IsInf(b.upper-b.lower, 0):
		return 0
	case d > 0:
		return d * b.lower
	}
	return d * b.upper
}

func (b span) holds(x float64) bool {
	slack := 1e-7 * (1 + math.Abs(x))
	return x >= b.lower-slack && x <= b.upper+slack
}

// program is the tests' own copy of what a Solver holds.
type program struct {
	cost          []float64
	columns, rows []span
	a             [][]float64
}

// Small integers make ties, dependent rows and degenerate vertices common.
func randomVector(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for j := range v {
		if r.IntN(3) > 0 {
			v[j] = float64(r.IntN(7) - 3)
		}
	}
	return v
}

func randomSpan(r *rand.Rand) span {
	lower, upper := -float64(r.IntN(4)), float64(r.IntN(5)-r.IntN(2))
	upper = max(lower, upper)
	return []span{{lower, upper}, {lower, upper}, {lower, inf}, {0, inf}, {-inf, upper}, {-inf, inf}, {0, 0}}[r.IntN(7)]
}

func randomProgram(r *rand.Rand, m, n int) *program {
	p := &program{cost: randomVector(r, n)}
	for range n {
		p.columns = append(p.columns, randomSpan(r))
	}
	for range m {
		p.a, p.rows = append(p.a, randomVector(r, n)), append(p.rows, randomSpan(r))
	}
	return p
}

func (p *program) solver() *Solver {
	s := New(len(p.cost))
	s.SetCosts(p.cost)
	for j, b := range p.columns {
		s.SetBounds(j, b.lower, b.upper)
	}
	for i, b := range p.rows {
		s.AddRow(p.a[i], b.lower, b.upper)
	}
	return s
}

func (p *program) dualValue(cost, y []float64) float64 {
	d, value := slices.Clone(cost), 0.0
	for i, b := range p.rows {
		floats.AddScaled(d, -y[i], p.a[i])
		value += b.least(y[i])
	}
	for j, b := range p.columns {
		value += b.least(d[j])
	}
	return value
}

func (p *program) feasible(x []float64) bool {
	for i, b := range p.rows {
		if !b.holds(floats.Dot(p.a[i], x)) {
			return false
		}
	}
	for j, b := range p.columns {
		if !b.holds(x[j]) {
			return false
		}
	}
	return true
}

// certify solves and checks the proof that comes with the status.
func (p *program) certify(t *testing.T, s *Solver) Status {
	t.Helper()
	status := s.Solve()
	x := s.X(nil)
	switch status {
	case Optimal:
		y := make([]float64, len(p.rows))
		for i := range y {
			y[i] = s.Dual(i)
		}
		primal, dual := floats.Dot(p.cost, x), p.dualValue(p.cost, y)
		if !p.feasible(x) || !near(primal, dual) || !near(primal, s.Bound()) {
			t.Fatalf("feasible %v, primal %v, dual %v, bound %v", p.feasible(x), primal, dual, s.Bound())
		}
	case Infeasible:
		if value := p.dualValue(make([]float64, len(x)), s.Farkas()); !(value > 1e-9) {
			t.Fatalf("the certificate has value %v", value)
		}
	case Unbounded:
		far := floats.AddScaledTo(make([]float64, len(x)), x, 1e4/largest(s.Ray()), s.Ray())
		if !p.feasible(x) || !p.feasible(far) || floats.Dot(p.cost, s.Ray()) >= 0 {
			t.Fatalf("%v is no ray from %v", s.Ray(), x)
		}
	default:
		t.Fatalf("status %v on %+v", status, p)
	}
	return status
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-6*(1+math.Abs(a)) }

func TestEveryStatusComesWithItsProof(t *testing.T) {
	r, seen := rand.New(rand.NewPCG(1, 1)), map[Status]int{}
	for trial := range 4000 {
		size := 8
		if trial%20 == 0 {
			size = 70
		}
		p := randomProgram(r, r.IntN(size), 1+r.IntN(size))
		seen[p.certify(t, p.solver())]++
	}
	if min(seen[Optimal], seen[Infeasible], seen[Unbounded]) < 100 {
		t.Errorf("too few of some status: %v", seen)
	}
}

// edit makes one random change to both the program and the solver.
func (p *program) edit(r *rand.Rand, s *Solver, saved *Basis) {
	m, n, b := len(p.rows), len(p.cost), randomSpan(r)
	i, j := r.IntN(m), r.IntN(n)
	switch r.IntN(9) {
	case 0:
		p.columns[j] = b
		s.SetBounds(j, b.lower, b.upper)
	case 1:
		p.rows[i] = b
		s.SetRowBounds(i, b.lower, b.upper)
	case 2:
		p.cost = randomVector(r, n)
		s.SetCosts(p.cost)
	case 3:
		p.a, p.rows = append(p.a, randomVector(r, n)), append(p.rows, b)
		s.AddRow(p.a[m], b.lower, b.upper)
	case 4:
		p.a[i], p.rows[i] = randomVector(r, n), b
		s.SetRow(i, p.a[i], b.lower, b.upper)
	case 5:
		column := randomVector(r, m+1)
		for i := range p.a {
			p.a[i] = append(p.a[i], column[i])
		}
		p.cost, p.columns = append(p.cost, column[m]), append(p.columns, b)
		s.AddColumn(column[m], b.lower, b.upper, column[:m])
	case 6:
		if m > 1 {
			p.a, p.rows = slices.Delete(p.a, i, i+1), slices.Delete(p.rows, i, i+1)
			s.DropRows(func(row int) bool { return row == i })
		}
	case 7:
		s.SaveBasis(saved)
	case 8:
		s.RestoreBasis(saved)
	}
}

func TestWarmStartsSurviveEveryEdit(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		p := randomProgram(r, 1+r.IntN(14), 1+r.IntN(10))
		s, saved := p.solver(), Basis{}
		for range 40 {
			for range 1 + r.IntN(3) {
				p.edit(r, s, &saved)
			}
			p.certify(t, s)
			if r.IntN(10) == 0 {
				s = s.Clone()
			}
		}
	}
}

func TestAgreesWithGonum(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 300 {
		m := 1 + r.IntN(6)
		n := m + 1 + r.IntN(6)
		a, b, cost, s := mat.NewDense(m, n, nil), make([]float64, m), make([]float64, n), New(0)
		for j := range cost {
			cost[j] = r.NormFloat64() + 0.5
			s.AddColumn(cost[j], 0, inf, nil)
		}
		for i := range b {
			for j := range n {
				a.Set(i, j, r.NormFloat64())
			}
			b[i] = r.NormFloat64()
			s.AddRow(a.RawRowView(i), b[i], b[i])
		}
		want, _, err := gonum.Simplex(cost, a, b, 1e-10, nil)
		status := s.Solve()
		if errors.Is(err, gonum.ErrInfeasible) != (status == Infeasible) ||
			errors.Is(err, gonum.ErrUnbounded) != (status == Unbounded) || err == nil && !near(want, s.Objective()) {
			t.Fatalf("got %v %v, gonum has %v %v", status, s.Objective(), want, err)
		}
	}
}

func TestScalingLeavesTheOptimum(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 1000 {
		p := randomProgram(r, 1+r.IntN(10), 1+r.IntN(10))
		plain := p.solver()
		want := plain.Solve()
		for i := range p.rows {
			f := math.Pow(10, 12*r.Float64()-6)
			floats.Scale(f, p.a[i])
			p.rows[i] = span{f * p.rows[i].lower, f * p.rows[i].upper}
		}
		for j := range p.cost {
			f := math.Pow(10, 6*r.Float64()-3)
			for i := range p.a {
				p.a[i][j] *= f
			}
			p.cost[j], p.columns[j] = f*p.cost[j], span{p.columns[j].lower / f, p.columns[j].upper / f}
		}
		s := p.solver()
		if got := s.Solve(); got != want || got == Optimal && !near(plain.Objective(), s.Bound()) {
			t.Fatalf("scaled: %v %v, plain: %v %v", got, s.Bound(), want, plain.Objective())
		}
	}
}

// boxed returns a dense, feasible and bounded program.
func boxed(r *rand.Rand, m, n int) *program {
	p := randomProgram(r, m, n)
	for j := range p.columns {
		p.columns[j], p.cost[j] = span{-1, 1}, r.NormFloat64()
	}
	for i := range p.rows {
		p.rows[i] = span{-inf, r.Float64()}
	}
	return p
}

func TestBoundHoldsWhenStoppedEarly(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for range 30 {
		p := boxed(r, 20, 90)
		full := p.solver()
		p.certify(t, full)
		optimum, s := full.Objective(), p.solver()
		s.MaxPivots = 1
		for s.Solve() == Stopped {
			if s.Bound() > optimum+1e-12 || math.IsInf(s.Bound(), 0) {
				t.Fatalf("bound %v, optimum %v", s.Bound(), optimum)
			}
		}
		s = p.solver()
		s.Cutoff = optimum - 1
		if status := s.Solve(); status != CutOff || s.Bound() < s.Cutoff || s.Bound() > optimum {
			t.Fatalf("%v with bound %v, optimum %v", status, s.Bound(), optimum)
		}
		s = p.solver()
		s.Proceed = func() bool { return false }
		if status := s.Solve(); status != Stopped || s.Pivots() > 0 {
			t.Fatalf("%v after %d pivots", status, s.Pivots())
		}
	}
}

func TestDegenerateConesDoNotCycle(t *testing.T) {
	beale := &program{
		cost:    []float64{-0.75, 150, -0.02, 6},
		columns: []span{{0, inf}, {0, inf}, {0, inf}, {0, inf}},
		rows:    []span{{-inf, 0}, {-inf, 0}, {-inf, 1}},
		a:       [][]float64{{0.25, -60, -0.04, 9}, {0.5, -90, -0.02, 3}, {0, 0, 1, 0}},
	}
	if s := beale.solver(); beale.certify(t, s) != Optimal || !near(s.Objective(), -0.05) {
		t.Errorf("Beale's example gives %v", s.Objective())
	}
	r := rand.New(rand.NewPCG(6, 6))
	for trial := range 12 {
		p := randomProgram(r, 100+10*trial, 100)
		for j := range p.columns {
			p.columns[j] = span{0, inf}
		}
		for i := range p.rows {
			p.rows[i] = span{-inf, 0}
		}
		if trial%2 == 0 { // no costs, so every dual pivot is degenerate
			clear(p.cost)
			p.rows[0].upper = -1
		}
		p.certify(t, p.solver())
	}
}

// branch solves with one column fixed, and frees it again.
func branch(s *Solver, j int) {
	s.SetBounds(j, 0, 0)
	s.Solve()
	s.SetBounds(j, -1, 1)
}

func TestReturningCostsNoPivotsAndNoMemory(t *testing.T) {
	s := boxed(rand.New(rand.NewPCG(7, 7)), 30, 40).solver()
	s.Solve()
	var basis Basis
	var checkpoint Checkpoint
	s.SaveBasis(&basis)
	s.Save(&checkpoint)
	optimum := s.Objective()
	returned := func() {
		if before := s.Pivots(); s.Solve() != Optimal || s.Pivots() != before || !near(optimum, s.Objective()) {
			t.Fatalf("%d pivots to %v, want none to %v", s.Pivots()-before, s.Objective(), optimum)
		}
	}
	allocations := testing.AllocsPerRun(2, func() {
		for j := range 40 {
			branch(s, j)
			s.RestoreBasis(&basis)
			returned()
			branch(s, j)
			s.Rollback(&checkpoint)
			returned()
		}
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkResolve(b *testing.B) {
	s := boxed(rand.New(rand.NewPCG(8, 8)), 60, 100).solver()
	for j := 0; b.Loop(); j++ {
		branch(s, j%100)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(s.Pivots()), "ns/pivot")
}
