//go:build unix

package quiet_test

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/creack/pty"

	_ "github.com/poise-solver/poise/tui/cli" // everything that the binary initialises
)

// The test runs itself on a pseudo-terminal, where a query would show in the output.
func TestStartingAsksTheTerminalNothing(t *testing.T) {
	if os.Getenv("POISE_TEST_CHILD") != "" {
		fmt.Println(os.Getenv("TERM"), os.Getenv("PATH"))
		return
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	child := exec.Command(self, "-test.run", t.Name())
	child.Env = []string{"POISE_TEST_CHILD=1", "TERM=xterm-256color", "PATH=/somewhere"}
	terminal, err := pty.Start(child)
	if err != nil {
		t.Skip("no pseudo-terminal:", err)
	}
	output, _ := io.ReadAll(terminal) // ends in an error when the child exits
	if err := child.Wait(); err != nil || terminal.Close() != nil {
		t.Fatal(err)
	}
	if text := string(output); strings.Contains(text, "\x1b") || !strings.Contains(text, "xterm-256color /somewhere") {
		t.Errorf("the child wrote %q", text)
	}
}
