package nl

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/core/verify"
)

// outcome returns AMPL's result code for a run, and says the same in words. Callers take any code below 100
// as a proof, so a point without one gets 100, the code for "solved, but doubtful".
func outcome(result *run.Result) (code int, words string) {
	limit := map[run.Stop]int{run.TimeLimit: 1, run.WorkLimit: 2, run.Stopped: 3}[result.Stop]
	cause := [...]string{"", "time limit", "work limit", "interrupted"}[limit]
	objective := fmt.Sprintf("; objective %.10g", result.Objective)
	if !math.IsNaN(result.Bound) && !math.IsInf(result.Bound, 0) {
		objective += fmt.Sprintf(", bound %.10g", result.Bound)
	}
	switch {
	case result.Status == run.Optimal:
		return 0, "optimal solution, proved global" + objective
	case result.Status == run.Solved:
		return 1, "solution found"
	case result.Status == run.Infeasible:
		return 200, "infeasible, with a proof"
	case result.Status == run.Unbounded:
		return 300, "unbounded, with a proof"
	case result.Status == run.Feasible && limit > 0:
		return 400 + limit, cause + ", feasible solution" + objective
	case result.Status == run.Feasible:
		return 100, "feasible solution, not proved optimal" + objective
	case limit > 0:
		return 470 + limit, cause + ", no solution found"
	case result.Stop == run.Failed:
		return 510, "failure: " + result.Error
	}
	return 500, "no solution found, and no proof that there is none"
}

// WriteSolution writes the .sol file for a result of f.Problem.
func (f *File) WriteSolution(ctx context.Context, w io.Writer, solver string, result *run.Result) error {
	var x, duals, reduced []float64
	if len(result.Solutions) > 0 {
		for _, column := range f.columns {
			x = append(x, column.Eval(result.Solutions[0].Values))
		}
	}
	if x != nil && result.Status != run.Unbounded && result.Sense != model.NoObjective {
		duals, reduced = f.duals(ctx, x)
	}
	var text strings.Builder
	options := len(f.options)
	if f.hasTolerance() {
		options += 2
	}
	code, words := outcome(result)
	fmt.Fprintf(&text, "%s\n\n", strings.Join(strings.Fields(solver+": "+words), " "))
	if options > 0 {
		fmt.Fprintf(&text, "Options\n%d\n", options)
		for _, option := range f.options {
			fmt.Fprintln(&text, option)
		}
		fmt.Fprintf(&text, "%d\n%d\n%d\n%d\n", f.rows, len(duals), f.variables, len(x))
	}
	if f.hasTolerance() {
		fmt.Fprintln(&text, f.vbtol)
	}
	for _, number := range append(duals, x...) {
		fmt.Fprintln(&text, number+0)
	}
	fmt.Fprintf(&text, "objno 0 %d\n", code)
	writeBoundDuals(&text, "lower_bound_duals", reduced, result.Sense.Sign())
	writeBoundDuals(&text, "upper_bound_duals", reduced, -result.Sense.Sign())
	_, err := io.WriteString(w, text.String())
	return err
}

// duals returns the multipliers of the rows and of the variables' bounds, or nil if x is not stationary.
func (f *File) duals(ctx context.Context, x []float64) (rows, reduced []float64) {
	found := verify.Stationary(ctx, &f.written, x)
	if found == nil {
		return nil, nil
	}
	for _, isPair := range f.isPair {
		from := &found.Constraints
		if isPair {
			from = &found.Pairs
		}
		rows, *from = append(rows, (*from)[0]), (*from)[1:]
	}
	return rows, found.Bounds
}

// writeBoundDuals writes the multipliers of one sign as a real suffix on the variables, as JuMP reads them.
func writeBoundDuals(text *strings.Builder, name string, reduced []float64, sign float64) {
	var entries []string
	for i, dual := range reduced {
		if dual*sign > 0 {
			entries = append(entries, fmt.Sprintln(i, dual))
		}
	}
	if entries != nil {
		fmt.Fprintf(text, "suffix 4 %d %d 0 0\n%s\n%s", len(entries), len(name)+1, name, strings.Join(entries, ""))
	}
}
