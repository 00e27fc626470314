package generate

import (
	"fmt"
	"math"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/model"
)

func obstacle() Generator {
	return Generator{
		Name: "obstacle", Kind: "vi",
		Description: "A loaded membrane on the unit square, held between a floor and a ceiling; five-point differences on a grid.",
		Source:      "Ciarlet, The Finite Element Method for Elliptic Problems; obstacles as in MCPLIB (Dirkse and Ferris)",
		knobs:       []knob{{"grid", 20, 1, 10_000, "interior points along each side"}},
		// A point's variable and formula take about the memory of forty numbers.
		cost:  func(v []int) (int, int) { return v[0] * v[0], 40 * v[0] * v[0] },
		build: buildObstacle,
	}
}

// buildObstacle discretises -Laplace(u) = 1 with u = 0 on the edge and s^3 <= u <= s^2 + 0.2, where
// s = sin(9.2x) sin(9.3y).
func buildObstacle(d *dice, v []int) model.Problem {
	n := v[0]
	h, u := 1/float64(n+1), expr.Vars(0, n*n)
	p := &model.VI{Vars: make([]model.Variable, 0, n*n), F: make([]*expr.Expr, 0, n*n)}
	rounded := func(height float64) float64 { return math.Round(height*1e12) / 1e12 }
	stencil, terms := []float64{4, -1, -1, -1, -1}, make([]*expr.Expr, 0, 5)
	for i := 0; i < n && !d.cancelled(); i++ {
		for j := range n {
			s := math.Sin(9.2*h*float64(i+1)) * math.Sin(9.3*h*float64(j+1))
			floor := rounded(s * s * s)
			p.Vars = append(p.Vars, model.Variable{Name: fmt.Sprintf("u[%d,%d]", i+1, j+1), Lower: floor, Upper: rounded(s*s + 0.2), Start: max(floor, 0)})
			terms = append(terms[:0], u[i*n+j])
			for _, next := range [...][2]int{{i - 1, j}, {i + 1, j}, {i, j - 1}, {i, j + 1}} {
				if min(next[0], next[1]) >= 0 && max(next[0], next[1]) < n {
					terms = append(terms, u[next[0]*n+next[1]])
				}
			}
			p.F = append(p.F, expr.Weighted(-h*h, stencil, terms))
		}
	}
	return p
}
