package cli

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"
)

// poise runs a command line, split at spaces, in this process.
func poise(t *testing.T, line string) (code int, stdout, stderr string) {
	var out, errs bytes.Buffer
	a := &app{stdin: strings.NewReader(""), stdout: &out, stderr: &errs, version: "1.2.3"}
	return a.run(t.Context(), strings.Fields(line)), out.String(), errs.String()
}

// expect checks a command's exit code, and that what it prints holds each text. It returns the standard output.
func expect(t *testing.T, line string, wantCode int, texts ...string) string {
	t.Helper()
	code, stdout, stderr := poise(t, line)
	for _, text := range append(texts, "") {
		if code != wantCode || !strings.Contains(stdout+stderr, text) {
			t.Fatalf("poise %s: want exit %d and %q, got exit %d and\n%s%s", line, wantCode, text, code, stdout, stderr)
		}
	}
	return stdout
}

// inFolder moves the test into a new folder that holds the given names and texts.
func inFolder(t *testing.T, namesAndTexts ...string) {
	t.Chdir(t.TempDir())
	for i := 0; i < len(namesAndTexts); i += 2 {
		save(t, namesAndTexts[i], namesAndTexts[i+1])
	}
}

func save(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func contents(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// monopoly earns (price - 2)^2 / 4, at an output of (price - 2) / 2.
const monopoly = "kind = 'cournot-pareto'\nalpha = 'price'\nbeta = 1\ncost = 2\ncapacity = 100\n[parameters]\nprice = 10\n"

func TestJSONContract(t *testing.T) {
	inFolder(t, "m.toml", monopoly)
	code, stdout, stderr := poise(t, "solve m.toml --json --param price=22 --set gap=1e-9 --seed 5 --time-limit 2m")
	var result struct {
		Format, Seed                     int
		Problem, Algorithm, Status, Stop string
		Settings                         map[string]json.RawMessage
		Objective, Bound                 float64
		Solutions                        []struct{ Values map[string]float64 }
	}
	if err := json.Unmarshal([]byte(stdout), &result); err != nil || code != 0 || stderr != "" {
		t.Fatalf("exit %d, %v: %s%s", code, err, stdout, stderr)
	}
	if result.Format != 1 || result.Seed != 5 || result.Problem != "m" || result.Status != "optimal" || result.Stop != "done" ||
		string(result.Settings["time-limit"]) != "120" || math.Abs(result.Objective-100) > 1e-6 || result.Bound < result.Objective ||
		math.Abs(result.Solutions[0].Values["x[1]"]-10) > 1e-3 {
		t.Error(stdout)
	}
}

func TestExitCodes(t *testing.T) {
	inFolder(t, "none.toml", strings.Replace(monopoly, "[param", "A = 1\nb = -1\n[param", 1), "bad.toml", "kind = 'vi'\nvariable = []")
	expect(t, "solve three-firms", 0, "three-firms: optimal", "(maximised)", "x[3]")
	expect(t, "solve none.toml --json", 0, `"status": "infeasible"`, `"objective": null`, `"solutions": []`)
	expect(t, "solve obstacle -p grid=300 -t 0.001", 1, "unsolved (time limit reached)")
	for line, want := range map[string]string{
		"":                                     "poise solve",
		"solve":                                "name a problem",
		"solve bad.toml":                       `poise: bad.toml:2:1: unknown key "variable"; did you mean "variables"?`,
		"solve three-firms --set gapp=1":       `three-firms: unknown setting "gapp"`,
		"solve three-firms --set gap":          "--set takes name=value",
		"solve three-firms --set gap=-1":       "gap must be a number from 0 to 1",
		"solve three-firms --time-limit soon":  "time-limit must be",
		"solve three-firms --algorithm simple": `unknown algorithm "simple"`,
		"solve three-firms --algorithm lbb":    "lbb cannot take this problem",
		"solve three-firms --param a=b":        "must be a number",
		"solve three-firms --jsn":              "unknown flag: --jsn; see poise solve --help",
		"solve none.toml -o none.toml":         "would replace an input file",
		"solve three-firms -o missing/r.json":  "cannot write missing/r.json",
		"generate nash-cournot -p firms=0":     "firms must be a whole number",
		"generate nash-cournt -o new.json":     `did you mean "nash-cournot"?`,
		"convert three-firms --to mps":         "--to must be lp",
		"convert nash -o new.lp":               "nash: ",
		"list solvers":                         "solvers",
	} {
		if stdout := expect(t, line, 2, want); stdout != "" {
			t.Errorf("poise %s: an error went to standard output: %s", line, stdout)
		}
	}
	if entries, _ := os.ReadDir("."); len(entries) != 2 {
		t.Errorf("refused commands left files: %v", entries)
	}
}

func TestOutputFollowsItsExtension(t *testing.T) {
	inFolder(t, "r.JSON", "old")
	for name, want := range map[string]string{"r.JSON": `{"format": 1`, "r.csv": "variable,solution 1", "r.txt": "three-firms: optimal"} {
		if stdout := expect(t, "solve three-firms -o "+name, 0); stdout != "" || !strings.HasPrefix(contents(t, name), want) {
			t.Errorf("%s holds %s", name, contents(t, name))
		}
	}
}

func TestPlainCommands(t *testing.T) {
	inFolder(t)
	expect(t, "--version", 0, "poise version 1.2.3")
	expect(t, "list", 0, "kojshin", "obstacle", "parametric-bb")
	expect(t, "list algorithms --json", 0, `{"format":1,"algorithms":[{"name":"auto"`)
	expect(t, "show three-firms", 0, "Known answer", "auto runs cournot-pareto")
	expect(t, "show nash-cournot -p firms=7", 0, "how many firms")
	expect(t, "show hea", 0, "Settings", "time-limit=none")
	expect(t, "convert affine-mpec --to lp", 0, "Minimize", "S1")
	expect(t, "generate three-firms -o mine.toml", 0)
	expect(t, "solve mine.toml", 0, "mine: optimal")
	expect(t, "generate cournot-pareto -p firms=12 --seed 4 -o g.json", 0)
	objective := func(line string) string { return strings.Split(expect(t, line+" --threads 1", 0, "optimal"), "\n")[1] }
	if a, b := objective("solve g.json"), objective("solve cournot-pareto -p firms=12 -p seed=4"); a != b {
		t.Errorf("the generated file gives %s, and its generator %s", a, b)
	}
}

func TestCompletion(t *testing.T) {
	inFolder(t, "three.toml", monopoly)
	expect(t, "completion bash", 0, "__start_poise")
	expect(t, "__complete solve thr", 0, "three-firms\tcournot-pareto", "three.toml")
	expect(t, "__complete koj", 0, "kojshin")
	expect(t, "__complete solve three-firms --algorithm par", 0, "parametric-bb\t")
	expect(t, "__complete solve three-firms --set selection=d", 0, "selection=dive", "selection=depth")
	expect(t, "__complete sweep three.toml --over p", 0, "price=")
}

func TestControlCharactersNeverReachTheTerminal(t *testing.T) {
	const prose = `name = "a\u001b[2J\u009b\u202e"` + "\n" + `description = "\u001b]0;x\u0007"` + "\n"
	inFolder(t, "m.toml", prose+monopoly, "key.toml", "kind = 'vi'\n\"\\u001b[2J\" = nope")
	for _, line := range []string{"solve m.toml", "solve m.toml --json", "show m.toml", "convert m.toml", "solve key.toml", "solve \x1b[2J.toml", "solve m.toml --\x1b"} {
		if _, stdout, stderr := poise(t, line); stdout+stderr == "" || strings.ContainsAny(stdout+stderr, "\x1b\a\u009b\u202e") {
			t.Errorf("%q prints %q", line, stdout+stderr)
		}
	}
}
