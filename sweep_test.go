//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// expectRuns checks that a CSV file holds each run once, in order.
func (d desk) expectRuns(name string, runs int) {
	d.Helper()
	lines := strings.Split(strings.TrimSpace(d.read(name)), "\n")[1:]
	for i, line := range lines {
		if len(lines) != runs || !strings.HasPrefix(line, fmt.Sprint(i+1, ",")) || !strings.Contains(line, ",optimal,done,") {
			d.Fatalf("row %d of %d is %s", i+1, len(lines), line)
		}
	}
}

func TestASweepSurvivesCtrlCAndKill(t *testing.T) {
	d := newDesk(t)
	const sweep = "exec poise sweep cournot-pareto -p firms=30 -p rows=5 --over seed=1:300 -o rows.csv"
	var kept string
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		command := d.command(sweep)
		d.must(command.Start())
		for began := time.Now(); strings.Count(d.read("rows.csv"), "\n") < strings.Count(kept, "\n")+3 && time.Since(began) < 5*time.Second; {
			time.Sleep(time.Millisecond)
		}
		_ = command.Process.Signal(signal)
		_ = command.Wait()
		kept = d.read("rows.csv")
	}
	d.expect(sweep, 0, "300 runs: 300 optimal")
	d.expectRuns("rows.csv", 300)
	final := d.read("rows.csv")
	for line := range strings.Lines(kept[:strings.LastIndex(kept, "\n")+1]) {
		if !strings.Contains(final, line) {
			t.Fatalf("the row %s was lost or solved again", line)
		}
	}
}

func TestASweepShowsItsProgressOnATerminal(t *testing.T) {
	d := newDesk(t)
	command := d.command("exec poise sweep three-firms --over seed=1:20000 --jobs 1 -o rows.csv")
	terminal := d.onTerminal(command)
	d.await(terminal, "s left")
	_, err := terminal.WriteString("\x03")
	d.must(err)
	d.await(terminal, "of 20000 runs; the same command resumes the sweep")
	if _ = command.Wait(); command.ProcessState.ExitCode() != 1 {
		t.Errorf("exit %d", command.ProcessState.ExitCode())
	}
}

func TestShardsUnderGNUParallel(t *testing.T) {
	if version, _ := exec.Command("parallel", "--version").Output(); !bytes.HasPrefix(version, []byte("GNU parallel")) {
		t.Skip("GNU parallel is not installed")
	}
	d := newDesk(t)
	d.expect("parallel poise sweep cournot-pareto --over firms=10:30:10 --over seed=1:4 --jobs 1 --shard {}/3 --output part-{}.csv ::: 1 2 3", 0, "4 runs")
	d.expect("poise sweep merge part-*.csv --output rows.csv", 0, "mean objective by firms")
	d.expectRuns("rows.csv", 12)
}
