package frontier

import "math"

// prism is a node: the efficient points whose criteria lie on the lines through a simplex of bases.
type prism struct {
	vertices []*vertex
	ratios   []span // proved limits on each criterion
	sizes    []span // and on each denominator
	edge     [2]int // to split
	depth    int
}

// lid returns how far above the mixture of the vertices the frontier can lie. The same mixture of their points is
// feasible, and its ratio exceeds the mixture of any upper limits on their ratios by at most those limits'
// covariance with the denominators, over the mean denominator.
func (n *prism) lid() float64 {
	k, lid := float64(len(n.vertices)), 0.0
	for i := range n.ratios {
		var ofLevels, ofRatios float64
		least, slack := math.Inf(1), math.Inf(1)
		for j, a := range n.vertices {
			least, slack = min(least, a.denominators[i]), min(slack, a.level(i)-a.ratios[i])
			for _, b := range n.vertices[:j] {
				growth := a.denominators[i] - b.denominators[i]
				ofLevels, ofRatios = max(ofLevels, (a.level(i)-b.level(i))*growth), max(ofRatios, (a.ratios[i]-b.ratios[i])*growth)
			}
		}
		share := (k - 1) / (2 * k) / least
		lid = max(lid, min(share*ofLevels, share*ofRatios-slack))
	}
	return lid + margin
}

// enclose narrows the limits on the criteria. The height of the frontier falls by no more than the largest rise
// in the base.
func (n *prism) enclose(lid float64) {
	for i := range n.ratios {
		high := math.Inf(-1)
		for _, from := range n.vertices {
			high = max(high, from.level(i)+lid)
			low := math.Inf(1)
			for _, to := range n.vertices {
				rise := math.Inf(-1)
				for l := range to.base {
					rise = max(rise, to.base[l]-from.base[l])
				}
				low = min(low, to.base[i]+from.height.low-rise)
			}
			n.ratios[i].low = max(n.ratios[i].low, low-margin)
		}
		n.ratios[i].high = min(n.ratios[i].high, high)
	}
}

// longestEdge returns two equal ends if every edge is too short to halve.
func (n *prism) longestEdge() (edge [2]int) {
	longest := 100 * margin * margin
	for j, a := range n.vertices {
		for l, b := range n.vertices[:j] {
			square := 0.0
			for i := range a.base {
				square += (a.base[i] - b.base[i]) * (a.base[i] - b.base[i])
			}
			if square > longest {
				longest, edge = square, [2]int{j, l}
			}
		}
	}
	return edge
}
