//go:build linux

package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
)

type outcome struct {
	Status, Stop string
	Solutions    []json.RawMessage
}

func TestCtrlCPrintsTheBestSoFar(t *testing.T) {
	d := newDesk(t)
	var stdout bytes.Buffer
	command := d.command("exec poise solve nash-cournot -p firms=60 -p materials=30 -a parametric-bb --set gap=0 --threads 1 --json")
	command.Stdout = &stdout
	terminal := d.onTerminal(command)
	if progress := d.await(terminal, "best "); strings.Contains(progress, "\x1b") {
		t.Errorf("a plain command sent an escape code: %q", progress)
	}
	_, err := terminal.WriteString("\x03")
	d.must(err)
	d.must(command.Wait())
	var result outcome
	d.must(json.Unmarshal(stdout.Bytes(), &result))
	if result.Status != "feasible" || result.Stop != "stopped" || len(result.Solutions) == 0 {
		t.Errorf("got %.300s", stdout.String())
	}
}

func TestLimitsHoldWhileAModelIsRead(t *testing.T) {
	d := newDesk(t)
	pipe := filepath.Join(d.folder, "slow.json")
	d.must(syscall.Mkfifo(pipe, 0o600))
	d.expect("poise solve slow.json --time-limit 0.05 --json", 1, `"status": "unsolved", "stop": "time-limit"`)

	var stdout bytes.Buffer
	command := d.command("exec poise solve slow.json --json")
	command.Stdout = &stdout
	d.must(command.Start())
	writer, err := os.OpenFile(pipe, os.O_WRONLY, 0) // returns once poise is reading
	d.must(err)
	d.must(command.Process.Signal(os.Interrupt))
	if _ = command.Wait(); command.ProcessState.ExitCode() != 1 || !strings.Contains(stdout.String(), `"stop": "stopped"`) {
		t.Errorf("exit %d with %s", command.ProcessState.ExitCode(), stdout.String())
	}
	d.must(writer.Close())
}

func TestStandardStreamsByName(t *testing.T) {
	d := newDesk(t)
	d.expect("echo old > log; poise generate three-firms -o - | poise solve - -o /dev/stdout >> log; cat log", 0, "old\nstdin: optimal")
}

func TestAClosedPipeIsAnError(t *testing.T) {
	d := newDesk(t)
	for _, line := range []string{"solve three-firms", "generate cournot-pareto", "convert three-firms --to lp", "sweep three-firms --over seed=1:3", "list"} {
		reader, writer, err := os.Pipe()
		d.must(err)
		d.must(reader.Close())
		var stderr bytes.Buffer
		command := d.command("exec poise " + line)
		command.Stdout, command.Stderr = writer, &stderr
		if _ = command.Run(); command.ProcessState.ExitCode() != 1 || stderr.String() != "poise: cannot write to standard output: broken pipe\n" {
			t.Errorf("%s: exit %d with %q", line, command.ProcessState.ExitCode(), stderr.String())
		}
		d.must(writer.Close())
	}
}

// A limit on file size stands in for a disk that fills up in the middle of a write.
func TestAFullDiskLeavesNothingHalfWritten(t *testing.T) {
	d := newDesk(t)
	d.expect("echo old > r.json; ulimit -f 1; poise solve cournot-pareto -o r.json", 1, `"status": "optimal"`)
	d.expect("echo old > log; ulimit -f 1; poise solve cournot-pareto --json >> log", 1, "cannot write to standard output: file too large")
	d.expect("ulimit -f 1; poise generate cournot-pareto -o new.json", 1, "cannot write new.json: file too large")
	d.expect("poise solve three-firms > /dev/full", 1, "no space left on device")
	if entries, _ := os.ReadDir(d.folder); len(entries) != 2 || d.read("r.json") != "old\n" || d.read("log") != "old\n" {
		t.Errorf("left %v, holding %q and %q", entries, d.read("r.json"), d.read("log"))
	}

	const sweep = "poise sweep three-firms --over seed=1:20 -o rows.csv"
	d.expect("ulimit -f 1; "+sweep, 1, "the same command resumes")
	if !strings.HasSuffix(d.read("rows.csv"), "\n") {
		t.Error("a torn row is left")
	}
	d.expect(sweep, 0, "20 runs: 20 optimal")
	d.expectRuns("rows.csv", 20)
}

func TestRefusalsFitInAGigabyte(t *testing.T) {
	if raced() {
		t.Skip("the race detector needs terabytes of address space")
	}
	d := newDesk(t)
	for name, c := range map[string]struct{ text, want string }{
		"set.mod":   {"set S := 1..1e12; var x{S};", "set.mod:1:10"},
		"self.mod":  {"include self.mod;", "self.mod:1:"},
		"deep.json": {`{"M": ` + strings.Repeat("[", 100_000), "nested too deeply"},
		"deep.toml": {"kind = 'vi'\nvariables = 'x'\nF = '" + strings.Repeat("(", 100_000) + "'", "deep.toml:3:"},
		"wide.toml": {"kind = 'vi'\nM = 0\nq = [" + strings.Repeat("0,", 100_000) + "]", "too many numbers"},
	} {
		d.must(os.WriteFile(filepath.Join(d.folder, name), []byte(c.text), 0o600))
		d.expect("ulimit -v 1048576; MALLOC_ARENA_MAX=1 poise solve "+name, 2, c.want)
	}
	d.expect("ulimit -v 2000000; poise solve three-firms", 0, "three-firms: optimal")
}

func raced() bool {
	info, _ := debug.ReadBuildInfo()
	return slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
