package problems

import (
	"fmt"
	"strings"
	"testing"

	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
)

// tableOneCase is a problem of Birbil, Fang and Han's Table 1, with its starting points.
type tableOneCase struct {
	label  string
	starts [][]float64
	best   float64
	// traps says that a single local solve may end at a worse local optimum.
	traps      bool
	parameters []model.Parameter
}

func tableOne() []tableOneCase {
	ends := [][]float64{{0}, {10}}
	cases := []tableOneCase{
		{label: "1", starts: ends, best: 3.2077},
		{label: "2", starts: ends, best: 3.4494},
		{label: "3", starts: ends, best: 4.6042},
		{label: "4", starts: ends, best: 6.5926},
		{label: "5", starts: [][]float64{{0, 0}, {2, 2}}, best: -1},
		{label: "6", starts: [][]float64{{0}, {100}, {200}}, best: -3266.6666},
		{label: "7", starts: [][]float64{{25, 25}, {50, 50}}, traps: true},
	}
	for i, market := range []struct{ capacity, gamma, start, best float64 }{
		{150, 1, 150, -343.3452}, {150, 1.1, 150, -203.1550}, {150, 1.3, 150, -68.1356}, {150, 1.5, 150, -19.1540}, {150, 1.7, 150, -3.1611},
		{50, 1, 50, -346.8931}, {40, 1.1, 40, -224.0371}, {30, 1.3, 30, -80.7859}, {25, 1.5, 30, -22.8371}, {20, 1.7, 20, -5.3491},
	} {
		cases = append(cases, tableOneCase{
			label: fmt.Sprintf("8.%d", i+1), starts: [][]float64{{0}, {market.start}}, best: market.best,
			parameters: []model.Parameter{{Name: "capacity", Value: market.capacity}, {Name: "gamma", Value: market.gamma}},
		})
	}
	return append(cases,
		tableOneCase{label: "9", starts: [][]float64{{0, 0}, {5, 5}, {10, 10}, {10, 0}, {0, 10}}},
		tableOneCase{label: "10", starts: [][]float64{{0, 0, 0, 0}, {0, 5, 0, 20}, {5, 0, 15, 10}, {5, 5, 15, 15}, {10, 5, 15, 10}}, best: -6600},
		tableOneCase{label: "11", starts: [][]float64{{0, 0}, {0, 2}, {2, 0}}, best: -12.6787, traps: true},
	)
}

func (c tableOneCase) load(t *testing.T, start []float64) model.Problem {
	t.Helper()
	options := Options{Parameters: c.parameters}
	for i, value := range start {
		name := "start"
		if len(start) > 1 {
			name = fmt.Sprintf("start[%d]", i+1)
		}
		options.Parameters = append(options.Parameters, model.Parameter{Name: name, Value: value})
	}
	number, _, _ := strings.Cut(c.label, ".")
	return mustLoad(t, "birbil-"+number, options)
}

// With -v this prints our columns of the table in docs/smoothing.md.
func TestSmoothingTable(t *testing.T) {
	for _, c := range tableOne() {
		for _, start := range c.starts {
			problem, line := c.load(t, start), fmt.Sprintf("%s | %v", c.label, start)
			for _, algorithm := range []string{"chks", "entropic", "local"} {
				var settings []run.Setting
				if algorithm == "local" && !c.traps {
					settings = []run.Setting{{Name: "starts", Value: "1"}}
				}
				result := solveOnOneThread(t, problem, algorithm, settings...)
				excused := c.traps && algorithm != "local" && result.Objective > c.best
				if result.Status != run.Feasible || !near(result.Objective, c.best, 1e-4) && !excused {
					t.Errorf("%s on %s from %v: %s at %g, want %g", algorithm, c.label, start, result.Status, result.Objective, c.best)
				}
				line += fmt.Sprintf(" | %.4f (%d)", result.Objective, result.Evaluations)
			}
			t.Log(line)
		}
	}
}
