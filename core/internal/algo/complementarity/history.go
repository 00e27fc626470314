package complementarity

import "math"

// history holds the pseudocosts: for each side of each split, what the bound has gained for the distance
// that the point had to move.
type history [][2]record

type record struct {
	rate  float64 // summed over the times seen
	count int
}

func (h history) seen(id int) int { return min(h[id][0].count, h[id][1].count) }

// expect returns the likely gain on one side of a split.
func (h history) expect(c *candidate, side int) float64 {
	if r := h[c.id][side]; r.count > 0 {
		return r.rate / float64(r.count) * c.distance[side]
	}
	return c.distance[side]
}

// credit records the bound that came of a split, once. A side that was closed counts as reaching the incumbent.
func (m *method) credit(o *origin, bound float64) {
	if o.distance == 0 {
		return
	}
	gain := min(bound, m.cutoffs.Prune) - o.bound
	if math.IsInf(gain, 1) {
		gain = 1 + math.Abs(o.bound)
	}
	if !math.IsInf(gain, 0) && !math.IsNaN(gain) {
		r := &m.history[o.id][o.side]
		r.rate += max(0, gain) / max(o.distance, 1e-6)
		r.count++
	}
	o.distance = 0
}
