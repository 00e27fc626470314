package cli

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

func TestSweepSolvesEveryPointOfTheGrid(t *testing.T) {
	inFolder(t, "m.toml", monopoly)
	rows, err := csv.NewReader(strings.NewReader(expect(t, "sweep m.toml --over price=4:12:2 --over seed=1:2 --set gap=1e-9", 0))).ReadAll()
	if err != nil || len(rows) != 11 || strings.Join(rows[0][:6], ",") != "run,price,seed,status,stop,objective" {
		t.Fatal(rows, err)
	}
	for i, row := range rows[1:] {
		price := 4 + 2*(i/2)
		objective, _ := strconv.ParseFloat(row[5], 64)
		if row[1] != strconv.Itoa(price) || row[2] != strconv.Itoa(1+i%2) || math.Abs(objective-float64((price-2)*(price-2))/4) > 1e-6 {
			t.Error(row)
		}
	}
}

func TestSweepOverAlgorithmsAsJSONLines(t *testing.T) {
	inFolder(t, "m.toml", monopoly)
	expect(t, "sweep m.toml --over algorithm=cournot-pareto,local -o rows.jsonl", 0, "2 runs: 1 optimal, 1 feasible", "seconds by algorithm")
	for line := range strings.Lines(contents(t, "rows.jsonl")) {
		var row struct {
			Algorithm, Method string
			Output            float64 `json:"x[1]"`
		}
		if err := json.Unmarshal([]byte(line), &row); err != nil || row.Algorithm != row.Method || math.Abs(row.Output-4) > 0.1 {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestSweepResumesFromAnyCut(t *testing.T) {
	inFolder(t, "m.toml", monopoly)
	for _, name := range []string{"rows.csv", "rows.jsonl"} {
		line := "sweep m.toml --over price=4:7 -o " + name
		expect(t, line, 0, "objective by price", "┤")
		whole := contents(t, name)
		for cut := 0; cut <= len(whole); cut += 47 {
			save(t, name, whole[:cut])
			expect(t, line, 0, "4 runs: 4 optimal")
			kept, resumed := whole[:strings.LastIndex(whole[:cut], "\n")+1], contents(t, name)
			if !strings.HasPrefix(resumed, kept) || strings.Count(resumed, "\n") != strings.Count(whole, "\n") {
				t.Fatalf("cut at %d, %s resumes as\n%s", cut, name, resumed)
			}
		}
	}
}

func TestSweepLeavesOtherFilesAlone(t *testing.T) {
	inFolder(t, "m.toml", strings.Replace(monopoly, "cost = 2", "cost = 'cost.csv'", 1), "cost.csv", "2", "notes.csv", "a,b\n1,2\n", "line.csv", "no line feed")
	const line = "sweep m.toml --over price=4:5 -o "
	expect(t, line+"rows.csv", 0)
	refused := func(name, flags, want string) {
		t.Helper()
		before := contents(t, name)
		if expect(t, line+name+flags, 2, want); contents(t, name) != before {
			t.Errorf("%s was changed", name)
		}
	}
	expect(t, line+"rows.csv --threads 2", 0, "already holds 2 of 2 runs")
	refused("notes.csv", "", "notes.csv:1: not a row of a sweep")
	refused("line.csv", "", "not from this sweep")
	refused("rows.csv", " --set gap=0.1", "not from this sweep")
	refused("rows.csv", " --over seed=1", "not from this sweep")
	save(t, "cost.csv", "3")
	refused("rows.csv", "", "not from this sweep")
}

// editor rewrites a file when it is given its first output.
type editor struct{ edit func() }

func (e editor) Write(data []byte) (int, error) {
	e.edit()
	return len(data), nil
}

func TestSweepStopsIfItsFileChanges(t *testing.T) {
	inFolder(t, "m.toml", monopoly, "edited.toml", monopoly+"# edited")
	var stderr strings.Builder
	a := &app{stdout: editor{func() { _ = os.Rename("edited.toml", "m.toml") }}, stderr: &stderr}
	if code := a.run(t.Context(), strings.Fields("sweep m.toml --over price=4:20 --jobs 1")); code != 1 || !strings.Contains(stderr.String(), "changed during") {
		t.Errorf("exit %d: %s", code, stderr.String())
	}
}

func TestShardsMerge(t *testing.T) {
	inFolder(t, "m.toml", monopoly)
	const line = "sweep m.toml --over price=4:8 "
	expect(t, line+"--shard 1/2 -o 1.csv", 0, "3 runs")
	expect(t, line+"--shard 2/2 -o 2.jsonl", 0, "2 runs")
	expect(t, line+"--shard 9/9 -o empty.csv", 0, "0 runs")
	expect(t, line+"--set gap=0.5 -o other.csv", 0)
	expect(t, "sweep merge 1.csv", 1, "2 of 5 runs are missing", "[2 4]")
	expect(t, "sweep merge 1.csv --partial", 0, "\n5,8,optimal")
	expect(t, "sweep merge 1.csv other.csv", 2, "other.csv holds rows of a different sweep")
	expect(t, "sweep merge 2.jsonl empty.csv 1.csv 1.csv -o all.csv --chart x[1] --ascii", 0, "5 runs", "x[1] by price")
	expect(t, line+"-o all.csv", 0, "already holds 5 of 5 runs")
}

func TestSweepMistakesAreFoundBeforeAnyRun(t *testing.T) {
	inFolder(t, "m.toml", monopoly)
	for flags, want := range map[string]string{
		"":                                      "say what to vary",
		"--over prize=1:3":                      `did you mean "price"?`,
		"--over price=3:1":                      "never reaches its end",
		"--over price=1,high":                   "must be a number",
		"--over price=1:1e9":                    "too many values",
		"--over price=1:2000 --over seed=1:999": "the grid is too large",
		"--over gap=0.1,7":                      "gap must be",
		"--over algorithm=local,hee":            `unknown algorithm "hee"`,
		"--over seed=1 --over set.seed=2":       "given twice",
		"--over seed=1 --shard 0/4":             "I from 1 to N",
		"--over seed=1 --chart profit":          "the columns are",
		"--over seed=1 --value y":               "no such variable",
	} {
		if stdout := expect(t, "sweep m.toml "+flags, 2, want); stdout != "" {
			t.Errorf("%s wrote %s", flags, stdout)
		}
	}
	expect(t, "sweep m.toml --over capacity=1,-1 -o rows.csv", 0, "1 optimal, 1 unsolved", "in run 2: m.toml:5:12: capacity: x[1] has crossed bounds")
}
