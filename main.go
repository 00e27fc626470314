// Poise is a terminal workbench for equilibrium problems.
package main

import (
	"os"

	"github.com/poise-solver/poise/tui/cli"
)

// version is stamped by the release script.
var version string

func main() {
	os.Exit(cli.Main(version, os.Args[1:]))
}
