package desktest

import (
	"fmt"
	"math"
	"time"

	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
)

// Search is a branch-and-bound run with a million open nodes, and as much history, log and map as a run keeps.
func Search() *run.Snapshot {
	s := &run.Snapshot{
		Result: run.Result{
			Problem: "market", Algorithm: "branch", Reason: "it suits the problem", Status: run.Feasible, Sense: model.Minimize,
			Objective: 2443.125, Names: []string{"x[1]", "x[2]", "x[3]", "x[4]", "y[1]", "y[2]"}, Nodes: 2_400_000, Elapsed: 12800 * time.Millisecond,
			Solutions: []run.Solution{{Values: []float64{5, 3.25, 0, 1.0 / 3, 1.25, 3.5}, Objective: 2443.125, Residual: 2.5e-13, Found: 5 * time.Second, Step: 470_000}},
		},
		Steps: 1_200_000, Measure: "objective",
	}
	for i := range 512 {
		sample := run.Sample{Time: time.Duration(i) * 25 * time.Millisecond, Step: int64(i) * 2340, Value: s.Objective, Bound: s.Objective - 8192/float64(16+i*i/64)}
		if i < 200 {
			sample.Value += float64(200-i) / 2
		}
		if i < 20 {
			sample.Value = math.NaN()
		}
		s.History, s.Bound = append(s.History, sample), sample.Bound
	}
	s.View.Queue = &run.Queue{Open: 1_000_000, Pruned: 199_000, Parked: 1001}
	s.View.Map.Axes = []run.Axis{{Name: "y[1]", Upper: 5}, {Name: "y[2]", Upper: 5}}
	for i := range 460 {
		side := 5 / float64(int(2)<<(i%4))
		x, y := side*float64(i*7/4%(2<<(i%4))), side*float64(i*3/8%(2<<(i%4)))
		box := run.Shape{Figure: run.Box, Role: run.RolePruned, Points: [][]float64{{x, y}, {x + side, y + side}}}
		if i < 60 {
			box.Role, box.Points = run.RoleOpen, [][]float64{{1 + x/4, 2.5 + y/4}, {1 + (x+side)/4, 2.5 + (y+side)/4}}
			s.View.Queue.Best = append(s.View.Queue.Best, run.Node{Bound: s.Bound + float64(i)/64, Depth: 9 + i%7, Region: fmt.Sprintf("y[1] %g..%g, y[2] %g..%g", x, x+side, y, y+side)})
		} else {
			s.Log = append(s.Log, run.Entry{Step: s.Steps - int64(460-i), Text: fmt.Sprintf("split y[2] at %g; left pruned, bound %d above incumbent 2443", y, 2444+i%40)})
		}
		s.View.Map.Shapes = append(s.View.Map.Shapes, box)
	}
	return s
}

// Prove ends a Search as optimal, with a report.
func Prove(s *run.Snapshot) {
	s.State, s.Status, s.Stop, s.Resumable, s.Bound = run.Finished, run.Optimal, run.Done, true, s.Objective-0.125
	s.History = append(s.History[:len(s.History):len(s.History)], run.Sample{Time: s.Elapsed, Step: s.Steps, Value: s.Objective, Bound: s.Bound})
	s.View.Queue = &run.Queue{Pruned: 1_199_000, Parked: 1001}
	s.Report = run.Report{Facts: []run.Fact{{Name: "equilibrium", Text: "yes"}}, Tables: []run.Table{{
		Title: "firms", Columns: []string{"firm", "output", "price", "profit"},
		Rows: []run.Row{{Label: "1", Numbers: []float64{5, 8.75, 21.5}}, {Label: "2", Numbers: []float64{3.25, 8.75, math.NaN()}}},
	}}}
}

// Evolution is a population method that has found three solutions.
func Evolution() *run.Snapshot {
	s := &run.Snapshot{
		Result: run.Result{
			Problem: "two-wells", Algorithm: "evolve", Status: run.Solved, Objective: math.NaN(), Bound: math.NaN(),
			Names: []string{"x[1]", "x[2]", "x[3]"}, Evaluations: 5120, Elapsed: 640 * time.Millisecond,
		},
		Steps: 64, Measure: "merit",
	}
	for i := range 64 {
		s.History = append(s.History, run.Sample{Time: time.Duration(i) * 10 * time.Millisecond, Step: int64(i), Value: math.Ldexp(3, -(i % 24)), Bound: math.NaN()})
	}
	s.View.Gauges = []run.Fact{{Name: "radius", Number: 0.25}, {Name: "rule", Text: "1"}}
	s.View.Table = &run.Table{Title: "population", Columns: []string{"rank", "merit", "x[1]", "x[2]"}}
	s.View.Map.Axes = []run.Axis{{Name: "x[1]", Upper: 4}, {Name: "x[2]", Upper: 4}, {Name: "x[3]", Upper: math.Inf(1)}}
	for i, point := range [][]float64{{1, 0, 3}, {3.25, 2.5, 0}, {0.5, 3.5, -1e-12}} {
		s.Solutions = append(s.Solutions, run.Solution{Values: point, Objective: math.NaN(), Residual: 1e-9, Found: time.Duration(i+1) * 200 * time.Millisecond, Step: int64(20 * (i + 1))})
		s.Log = append(s.Log, run.Entry{Step: int64(20 * (i + 1)), Text: fmt.Sprintf("found solution %d, residual 1.0e-09", i+1)})
		s.View.Map.Shapes = append(s.View.Map.Shapes, run.Shape{Figure: run.Ball, Role: run.RoleTunnel, Points: [][]float64{point}, Radius: 0.5})
	}
	for i := range 12 {
		point := []float64{float64(i*5%12) / 4, float64(i*7%13) / 4, float64(i)}
		s.View.Table.Rows = append(s.View.Table.Rows, run.Row{Label: fmt.Sprint(i + 1), Numbers: []float64{float64(i*i) / 128, point[0], point[1]}})
		s.View.Map.Shapes = append(s.View.Map.Shapes, run.Shape{Figure: run.Dot, Role: run.RolePopulation, Points: [][]float64{point}})
	}
	return s
}
