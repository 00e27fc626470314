package sweep

import (
	"bytes"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/tui/internal/report"
)

func TestParseValues(t *testing.T) {
	for spec, want := range map[string]string{
		"80:92:5":        "80 85 90",
		"1:3":            "1 2 3",
		"0:0.3:0.1":      "0 0.1 0.2 0.3",
		"1:−1:-1":        "1 0 -1",
		"1e-3, 2m, 5:6":  "0.001 2m 5 6",
		"1e-9:3e-9:1e-9": "1e-09 2e-09 3e-09",
	} {
		if got, err := ParseValues(spec); err != nil || strings.Join(got, " ") != want {
			t.Errorf("%s: %v, %v", spec, got, err)
		}
	}
	for _, spec := range []string{"", "1,,2", "1:", "1:2:0", "2:1", "1:2:3:4", "0:inf", "1,1.0", "a:b"} {
		if got, err := ParseValues(spec); err == nil {
			t.Errorf("%q gives %v", spec, got)
		}
	}
}

func TestShardsCoverEachRunOnce(t *testing.T) {
	for count := 1; count < 12; count++ {
		var runs []int
		for index := 1; index <= count; index++ {
			runs = append(runs, Shard{index, count}.Runs(9)...)
		}
		if slices.Sort(runs); !slices.Equal(runs, []int{1, 2, 3, 4, 5, 6, 7, 8, 9}) {
			t.Errorf("%d shards: %v", count, runs)
		}
	}
}

// hostile has a formula, a line feed or a taken name wherever a user's text can go.
func hostile(encoding Encoding) *Table {
	grid, names := Grid{{"status", []string{"-1"}}}, []string{"=cmd()", "run"}
	result := &run.Result{Error: "@x\n\"y\",z", Objective: -2, Bound: math.Inf(-1), Names: names, Solutions: []run.Solution{{Values: []float64{-3, 4}}}}
	return &Table{encoding, Columns(grid, names), []Row{NewRow(1, grid.Point(1), result, names, NewStamp(grid, ""))}}
}

func written(table *Table) string {
	var text bytes.Buffer
	_ = table.Write(&text)
	return text.String()
}

func TestUsersTextStaysText(t *testing.T) {
	text := written(hostile(CSV))
	for _, want := range []string{"run,over.status,status,", ",'=cmd(),value.run,sweep\n1,-1,,,-2,,", `,"'@x ""y"",z",-3,4,v1-1-`} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

func TestOneSweepAtATimeWritesAFile(t *testing.T) {
	table, path := hostile(CSV), filepath.Join(t.TempDir(), "rows.csv")
	open := func() (*Ledger, error) { return Open(path, CSV, table.Columns, table.Rows[0].Stamp()) }
	first, err := open()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := open(); err == nil || !strings.Contains(err.Error(), "another sweep") {
		t.Errorf("a second writer: %v", err)
	}
	if err := errors.Join(first.Add(table.Rows[0]), first.Close(false)); err != nil {
		t.Fatal(err)
	}
	if again, err := open(); err != nil || len(again.Rows) != 1 || again.Close(true) != nil {
		t.Errorf("reopened: %v", err)
	}
}

// FuzzParse holds that rows which are read can be charted, and are read the same once written again.
func FuzzParse(f *testing.F) {
	f.Add(written(hostile(CSV)), "1:5:2,x")
	f.Add(written(hostile(JSONLines)), "0:1:0.25")
	f.Fuzz(func(t *testing.T, text, spec string) {
		if len(spec) < 8 {
			if values, err := ParseValues(spec); err == nil && len(values) == 0 {
				t.Fatal("an empty axis")
			}
		}
		table, _, err := Parse("rows", text)
		if err != nil || len(table.Rows) == 0 {
			return
		}
		table.Chart(&report.Page{}, "", 60, false)
		again, _, err := Parse("rows", written(&table))
		if err != nil || len(again.Rows) != len(table.Rows) || written(&again) != written(&table) {
			t.Fatalf("%v:\n%s", err, written(&table))
		}
	})
}
