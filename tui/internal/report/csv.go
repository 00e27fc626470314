package report

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/tui/internal/safe"
)

// SolutionsCSV writes a row for each variable and a column for each solution, which suits a spreadsheet's limits.
// The rows "(objective)", if there is one, and "(residual)" come last.
func SolutionsCSV(w io.Writer, r *run.Result) error {
	out := csv.NewWriter(w)
	record := make([]string, 1+len(r.Solutions))
	row := func(label string, cell func(solution int) string) {
		record[0] = safe.Cell(label)
		for j := range r.Solutions {
			record[1+j] = cell(j)
		}
		_ = out.Write(record) // Error reports it
	}
	row("variable", func(j int) string { return "solution " + strconv.Itoa(j+1) })
	for i, name := range r.Names {
		row(name, func(j int) string { return Exact(r.Solutions[j].Values[i]) })
	}
	if r.Sense != model.NoObjective {
		row("(objective)", func(j int) string { return Exact(r.Solutions[j].Objective) })
	}
	row("(residual)", func(j int) string { return Exact(r.Solutions[j].Residual) })
	out.Flush()
	return out.Error()
}

// HistoryCSV writes a row for each sample of a run's progress.
func HistoryCSV(w io.Writer, s *run.Snapshot) error {
	records := [][]string{{"seconds", "step", safe.Cell(s.Measure), "bound"}}
	for _, sample := range s.History {
		records = append(records, []string{Exact(sample.Time.Seconds()), strconv.FormatInt(sample.Step, 10), Exact(sample.Value), Exact(sample.Bound)})
	}
	return csv.NewWriter(w).WriteAll(records)
}
