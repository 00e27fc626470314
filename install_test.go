//go:build linux

package main

import (
	"io"
	"os"
	"os/exec"
	"syscall"
	"testing"
)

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
