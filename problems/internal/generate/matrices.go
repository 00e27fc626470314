package generate

import (
	"math"

	"github.com/poise-solver/poise/core/model"
)

const anhMuu = "Anh and Muu, Lagrangian duality algorithms for finding a global optimal solution to mathematical programs with affine equilibrium constraints"

func affineMPEC() Generator {
	return Generator{
		Name: "affine-mpec", Kind: "affine-mpec",
		Description: "A random linear program over the solutions of a monotone, asymmetric affine VI.",
		Source:      anhMuu + ", problem (P)",
		knobs: []knob{
			{"leaders", 10, 1, mostOfAnySize, "the leader's variables"},
			{"followers", 3, 1, mostOfAnySize, "the follower's variables"},
			{"rows", 5, 0, mostOfAnySize, "the joint constraints"},
			seedKnob(),
		},
		cost:  func(v []int) (int, int) { return v[0] + v[1], (v[0]+v[1])*(v[1]+v[2]+3) + 3*v[1] + v[2] + 2 },
		build: buildAffineMPEC,
	}
}

func buildAffineMPEC(d *dice, v []int) model.Problem {
	n, m, rows := v[0], v[1], v[2]
	p := &model.AffineMPEC{
		XCost: d.vector(n, -3, 9, 1), YCost: d.vector(m, -20, 20, 1),
		XLower: uniform(n, 0), XUpper: uniform(n, 5), YLower: uniform(m, 0), YUpper: uniform(m, 5),
		P: d.matrix(m, n, -3, 3, 1), Q: d.gram(m, -2, 2), MapConstant: d.vector(m, -30, 10, 1),
		M: d.matrix(rows, n, 0, 5, 1), N: d.matrix(rows, m, -2, 2, 1), G: d.matrix(2, m, 0, 4, 1),
	}
	for i := range m {
		for j := range i {
			skew := d.between(-4, 4)
			p.Q[i][j] += skew
			p.Q[j][i] -= skew
		}
	}
	// Ny is at most 10m, so x = 0 is feasible whatever the follower answers.
	for _, row := range p.M {
		p.JointConstant = append(p.JointConstant, -math.Ceil(sum(row)*d.between(30, 80)/100)-10*float64(m))
	}
	for _, row := range p.G {
		p.GLimit = append(p.GLimit, 3*sum(row)+1)
	}
	return p
}

func efficientSet() Generator {
	return Generator{
		Name: "efficient-set", Kind: "efficient-set",
		Description: "A random linear objective over the efficient points of several linear or fractional criteria.",
		Source:      anhMuu + ", 3.3",
		knobs: []knob{
			{"variables", 10, 1, mostOfAnySize, "the dimension"},
			{"criteria", 3, 1, mostOfAnySize, "how many criteria are minimised together"},
			{"rows", 8, 0, mostOfAnySize, "the constraints"},
			{"fractional", 0, 0, 1, "1 for ratios, 0 for linear criteria"},
			{"strict", 0, 0, 1, "1 for Pareto efficiency, 0 for weak efficiency"},
			seedKnob(),
		},
		cost: func(v []int) (int, int) { return v[0], (v[0] + 1) * (2*v[1] + v[2] + 3) },
		build: func(d *dice, v []int) model.Problem {
			n, criteria, rows := v[0], v[1], v[2]
			p := &model.EfficientSet{
				Strict: v[4] == 1, Cost: d.vector(n, -9, 9, 1), Lower: uniform(n, 0), Upper: uniform(n, 5),
				Numerators: d.matrix(criteria, n, -9, 9, 1), NumeratorConstants: d.vector(criteria, 0, 9, 1),
				G: d.matrix(rows, n, 0, 9, 1),
			}
			for _, row := range p.G {
				p.GLimit = append(p.GLimit, math.Ceil(sum(row)*d.between(100, 300)/100))
			}
			if v[3] == 1 {
				p.Denominators, p.DenominatorConstants = d.matrix(criteria, n, 0, 4, 1), d.vector(criteria, 5, 15, 1)
			}
			return p
		},
	}
}
