//go:build linux

package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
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
