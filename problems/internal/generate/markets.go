package generate

import (
	"math"

	"github.com/poise-solver/poise/core/model"
)

func nashCournot(signed bool) Generator {
	g := Generator{
		Name: "nash-cournot", Kind: "nash-cournot",
		Description: "A random bilevel market: a leader sets the materials, and the firms answer with a Cournot equilibrium.",
		Source:      "Muu, Tran Dinh, An and Tao, A new decomposition algorithm for globally solving mathematical programs with affine equilibrium constraints, 2.2.3",
		knobs: []knob{
			{"firms", 30, 1, mostOfAnySize, "how many firms compete"},
			{"materials", 5, 1, mostOfAnySize, "how many materials the leader sets"},
			seedKnob(),
		},
		cost: func(v []int) (int, int) { return v[0] + v[1], v[0]*v[0] + v[1]*v[1] + v[0]*v[1] + 2*(v[0]+v[1]) },
	}
	least, materialScale := 0, 100.0
	if signed {
		least, materialScale = -1000, 1
		g.Name, g.Description = "nash-cournot-signed", "A random bilevel market whose leader has costs of both signs, which makes it harder."
	}
	g.build = func(d *dice, v []int) model.Problem {
		firms, materials := v[0], v[1]
		return &model.NashCournot{
			Alpha: 10, Beta: 0.125, Capacity: uniform(firms, 5), MaterialLimit: uniform(materials, 5),
			Prices: d.matrix(firms, materials, 0, 1000, 1000),
			Q1:     d.definite(firms, least, 1), Q2: d.definite(materials, least, materialScale),
			OutputCost: d.vector(firms, least, 1000, 100), MaterialCost: d.vector(materials, least, 1000, 100),
		}
	}
	return g
}

// definite returns scale (3RR'/n + I/10) to three decimals, for R uniform on [least/1000, 1]. The rounding moves
// the eigenvalues by about sqrt(n)/1700, which the I/10 covers at every size within the limits.
func (d *dice) definite(n, least int, scale float64) [][]float64 {
	Q := d.gram(n, least, 1000)
	for i, row := range Q {
		for j, entry := range row {
			thousandths := math.Round(3 * scale * entry / (1000 * float64(n)))
			if i == j {
				thousandths += 100 * scale
			}
			row[j] = thousandths / 1000
		}
	}
	return Q
}

func cournotPareto() Generator {
	return Generator{
		Name: "cournot-pareto", Kind: "cournot-pareto",
		Description: "A random market whose firms share resources and maximise a weighted total of their profits.",
		Source:      "Quy, A jointly constrained bilinear programming method for solving generalized Cournot-Pareto models, section 4",
		knobs: []knob{
			{"firms", 100, 1, mostOfAnySize, "how many firms share the market"},
			{"rows", 20, 0, mostOfAnySize, "how many constraints they share"},
			seedKnob(),
		},
		cost: func(v []int) (int, int) { return v[0], v[0]*(v[1]+6) + v[1] },
		build: func(d *dice, v []int) model.Problem {
			firms, rows := v[0], v[1]
			p := &model.CournotPareto{
				Alpha: d.vector(firms, 20, 30, 1), Beta: d.vector(firms, 100, 500, 1e4), Cost: d.vector(firms, 10, 20, 1),
				FixedCost: uniform(firms, 0), Capacity: d.vector(firms, 100, 500, 1), Weight: d.vector(firms, 1000, 10000, 1),
				A: d.matrix(rows, firms, 0, 20, 1), B: d.vector(rows, 500, 5000, 1),
			}
			total := sum(p.Weight)
			for i, weight := range p.Weight {
				p.Weight[i] = math.Round(1e10*weight/total) / 1e9 // they add up to ten
			}
			return p
		},
	}
}
