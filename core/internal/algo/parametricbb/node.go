package parametricbb

// node is a box in the coordinates (y, r).
type node struct {
	lower, upper []float64
	firms        []firm // those that may produce somewhere in the box
	axis         int    // the coordinate to split, or -1 if splitting cannot raise the bound

	// The relaxed solution warm-starts the children. No bound relies on its accuracy.
	point []float64
	price float64 // the multiplier of sum(x) = s
}

// firm is one firm's part of the relaxed solution.
type firm struct {
	index    int32
	output   float32
	marginal float32 // the objective's gradient, without the coupling
	tie      float32 // the multiplier of the definition of t_j
}

func newNode(materials int) *node {
	cells, width := make([]float64, 3*(materials+1)), materials+1
	return &node{lower: cells[:width], upper: cells[width : 2*width], point: cells[2*width:]}
}

func (k *market) root() *node {
	root := newNode(k.materials)
	copy(root.upper, k.limit)
	for j, costs := range k.costs {
		most := k.demand
		for i, cost := range costs {
			most -= min(cost, 0) * k.limit[i]
		}
		root.upper[k.materials] = max(root.upper[k.materials], most)
		if k.Capacity[j] > 0 {
			root.firms = append(root.firms, firm{index: int32(j), marginal: float32(k.OutputCost[j])})
		}
	}
	for i, shear := range k.shear {
		root.lower[k.materials] += min(shear, 0) * k.limit[i]
		root.upper[k.materials] += max(shear, 0) * k.limit[i]
	}
	root.point[k.materials] = root.upper[k.materials] / 2
	return root
}

func (n *node) copyFrom(source *node) {
	copy(n.lower, source.lower)
	copy(n.upper, source.upper)
	copy(n.point, source.point)
	n.price, n.firms = source.price, append(n.firms[:0], source.firms...)
}
