//go:build linux

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
)

// These tests need a real process: signals, pipes, limits and terminals. The test binary stands in for poise
// when it is called by that name.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "poise" {
		main()
	}
	os.Exit(m.Run())
}

// desk is an empty folder with poise on the path.
type desk struct {
	*testing.T
	folder, bin string
}

func newDesk(t *testing.T) desk {
	t.Parallel()
	d := desk{t, t.TempDir(), t.TempDir()}
	self, err := os.Executable()
	d.must(err)
	d.must(os.Symlink(self, filepath.Join(d.bin, "poise")))
	return d
}

func (d desk) must(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d desk) command(line string) *exec.Cmd {
	command := exec.CommandContext(d.Context(), "sh", "-c", line)
	command.Dir = d.folder
	command.Env = append(os.Environ(), "PATH="+d.bin+":"+os.Getenv("PATH"), "HOME="+d.bin, "XDG_CONFIG_HOME=", "TERM=xterm", "GORACE=atexit_sleep_ms=0")
	return command
}

// expect runs a shell line, and checks its exit code and that its output holds the text.
func (d desk) expect(line string, code int, text string) {
	d.Helper()
	command := d.command(line)
	output, _ := command.CombinedOutput()
	if command.ProcessState.ExitCode() != code || !strings.Contains(string(output), text) {
		d.Errorf("%s: want exit %d and %q, got exit %d and\n%.2000s", line, code, text, command.ProcessState.ExitCode(), output)
	}
}

func (d desk) read(name string) string {
	data, _ := os.ReadFile(filepath.Join(d.folder, name))
	return string(data)
}

// onTerminal starts a command whose input and errors are a terminal, as is its output unless one is set.
func (d desk) onTerminal(command *exec.Cmd) *os.File {
	terminal, err := pty.StartWithSize(command, &pty.Winsize{Rows: 24, Cols: 80})
	d.must(err)
	limit := time.AfterFunc(time.Minute, func() { _ = command.Process.Kill() })
	d.Cleanup(func() {
		limit.Stop()
		_ = terminal.Close()
	})
	return terminal
}

// await reads until the text has appeared, and returns all that was read.
func (d desk) await(screen io.Reader, text string) (seen string) {
	d.Helper()
	for buffer := make([]byte, 4096); !strings.Contains(seen, text); {
		n, err := screen.Read(buffer)
		if seen += string(buffer[:n]); err != nil {
			d.Fatalf("%q never appeared in %q", text, seen)
		}
	}
	return seen
}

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

func TestShardsUnderGNUParallel(t *testing.T) {
	if version, _ := exec.Command("parallel", "--version").Output(); !bytes.HasPrefix(version, []byte("GNU parallel")) {
		t.Skip("GNU parallel is not installed")
	}
	d := newDesk(t)
	d.expect("parallel poise sweep cournot-pareto --over firms=10:30:10 --over seed=1:4 --jobs 1 --shard {}/3 --output part-{}.csv ::: 1 2 3", 0, "4 runs")
	d.expect("poise sweep merge part-*.csv --output rows.csv", 0, "mean objective by firms")
	d.expectRuns("rows.csv", 12)
}

// TestInstallAndRelease builds from nothing twice, which is too slow to do unasked.
func TestInstallAndRelease(t *testing.T) {
	if os.Getenv("POISE_TEST_INSTALL") == "" {
		t.Skip("set POISE_TEST_INSTALL=1 to run it")
	}
	for build, version := range map[string]string{
		`GOFLAGS= GOBIN="$1" go install .`: "poise version ",
		`DIST="$1" scripts/release 9.8.7 linux/$(go env GOARCH) && cd "$1" && sha256sum -c SHA256SUMS && tar xf *.tar.gz --strip-components 1`: "poise version 9.8.7\n",
	} {
		d := desk{t, t.TempDir(), t.TempDir()}
		if output, err := exec.Command("sh", "-c", build, "sh", d.bin).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", build, err, output)
		}
		d.expect("poise --version", 0, version)
		d.expect("poise solve three-firms", 0, "three-firms: optimal")
		workbench := d.command("exec poise three-firms --run")
		terminal := d.onTerminal(workbench)
		d.await(terminal, "Incumbent")
		d.must(workbench.Process.Signal(syscall.SIGTERM))
		_, _ = io.Copy(io.Discard, terminal)
		_ = workbench.Wait()
	}
}
