package hea

import (
	"math"
	"slices"

	"github.com/poise-solver/poise/core/internal/evolve"
	"github.com/poise-solver/poise/core/internal/merit"
	"github.com/poise-solver/poise/core/internal/solver"
	"github.com/poise-solver/poise/core/internal/vec"
)

// solution is a verified point, and the centre of its hump.
type solution struct {
	x, centre []float64
	probes    int // made around it so far
}

// recognise deals with a child whose merit is as good as zero and that no hump covers, and reports whether it
// was one. If it refines to nothing new it gets a hump all the same, since no tunnel lifts a zero.
func (s *search) recognise(child *merit.Point) bool {
	if child.Value > s.options.threshold || s.Humped(child.Z) {
		return false
	}
	if !s.list(child) {
		s.misses++
		s.modify(child, child.Z, math.Inf(1))
	}
	return true
}

// list refines a point that is close to a solution, and reports whether that solution is new. If so it is
// recorded, even from under a hump, and gets a hump of its own. No hump reaches halfway to another solution.
func (s *search) list(point *merit.Point) bool {
	if point.Value > s.options.threshold && s.Merit.Residual(point) > s.options.threshold {
		return false
	}
	if s.known(point.X) {
		return false
	}
	x := s.Merit.Refine(point)
	if s.known(x) || s.env.Offer(x) == solver.Rejected {
		return false
	}
	centre, room := x, math.Inf(1)
	if s.Merit.Kind == merit.Normal {
		centre = point.Z
	}
	for i := range s.Modifications {
		if m := &s.Modifications[i]; m.Room > 0 {
			half := merit.Distance(centre, m.Centre) / 2
			m.Room, room = min(m.Room, half), min(room, half)
		}
	}
	s.solutions = append(s.solutions, solution{x: x, centre: centre})
	s.misses, s.lastFound = 0, s.Merit.Evaluations()
	s.env.Track(s.Merit.Kind.Title(), point.Value, math.NaN())
	s.env.Logf("hump of radius %.2g and tunnel on the solution %s", min(room, s.HumpRadius), evolve.Place(x))
	s.modify(point, centre, room)
	return true
}

func (s *search) known(x []float64) bool {
	x = x[:len(s.env.Problem().Variables())]
	return slices.ContainsFunc(s.solutions, func(found solution) bool { return solver.SamePoint(x, found.x) })
}

// tunnel repels the population from a point that is no solution.
func (s *search) tunnel(point *merit.Point, why string) {
	s.misses++
	s.env.Logf("tunnel at %s: %s; miss %d in a row", evolve.Place(point.X), why, s.misses)
	s.modify(point, point.Z, 0)
}

// modify is the thesis's procedure AFF. The members at the point make way for new ones.
func (s *search) modify(point *merit.Point, centre []float64, room float64) {
	modification := evolve.Modification{Centre: centre, Room: room}
	if s.options.tunnelling == adaptive {
		modification.Own = s.fitTunnel(point)
	}
	s.Modify(modification)
	s.Members = slices.DeleteFunc(s.Members, func(m evolve.Member) bool { return solver.SamePoint(m.Z, centre) })
	s.fill()
}

// fitTunnel sizes a tunnel to the point's basin, as in section 3.3: the ball within which the merit rises
// along random rays from distance 2^i to 2^(i+1). It returns nil if there is no such ball.
func (s *search) fitTunnel(point *merit.Point) *evolve.Tunnelling {
	const least, most = 1.0 / 1024, 1024
	radius := 1.0
	rim, rising := s.rises(point, radius)
	for rising && radius < most {
		if rim, rising = s.rises(point, 2*radius); !rising {
			return s.tunnelFor(point, rim, radius)
		}
		radius *= 2
	}
	for !rising {
		if radius /= 2; radius < least {
			return nil
		}
		rim, rising = s.rises(point, radius)
	}
	return s.tunnelFor(point, rim, radius)
}

// rises checks (3.3.5) at one radius, and returns the last ray it tried. A ray that the bounds stop says nothing.
func (s *search) rises(point *merit.Point, radius float64) (ray []float64, rising bool) {
	for range min(2*len(point.Z), 10) {
		ray = s.direction()
		inner, outer := s.Merit.Near(merit.Along(point.Z, radius, ray)), s.Merit.Near(merit.Along(point.Z, 2*radius, ray))
		if merit.Distance(inner.Z, outer.Z) < radius/100 {
			continue
		}
		if rising = inner.Value < outer.Value; !rising {
			break
		}
	}
	return ray, rising
}

func (s *search) tunnelFor(point *merit.Point, ray []float64, radius float64) *evolve.Tunnelling {
	tunnel := &evolve.Tunnelling{Epsilon: s.Epsilon, Radius: radius / 4}
	rise := s.Merit.Near(merit.Along(point.Z, radius, ray)).Value - point.Value
	if logarithm := math.Log(2 * rise); logarithm > 0 && !math.IsInf(logarithm, 1) {
		tunnel.Epsilon = min(1, 2*math.Sqrt(1+1/logarithm)-2)
	}
	return tunnel
}

// direction returns a random vector of length one.
func (s *search) direction() []float64 {
	d := make([]float64, len(s.Merit.Lower))
	for j := range d {
		d[j] = s.random.NormFloat64()
	}
	vec.Scale(1/vec.Norm(d), d)
	return d
}

// unprobed returns the solution with the fewest probes, or nil if all have had their share.
func (s *search) unprobed() *solution {
	var next *solution
	for i := range s.solutions {
		if found := &s.solutions[i]; found.probes < s.options.probes && (next == nil || found.probes < next.probes) {
			next = found
		}
	}
	return next
}

// probe runs local searches from around a solution, where its hump and tunnel keep the population from
// going. Their distances are spread evenly on a log scale.
func (s *search) probe() {
	const batch, steps = 10, 30
	around := s.unprobed()
	count, centre := min(batch, s.options.probes-around.probes), around.centre
	around.probes += count
	near, far := min(s.HumpRadius, s.Radius)/8, 2*max(s.HumpRadius, s.Radius)
	for range count {
		distance := near * math.Pow(far/near, s.random.Float64())
		if !s.working() || s.list(s.Descend(s.Merit.Near(merit.Along(centre, distance, s.direction())), steps)) {
			return
		}
	}
	if s.env.Narrating() {
		s.env.Logf("%d probes around %s found nothing new", count, evolve.Place(centre))
	}
}
