// Package quiet keeps two imports from slowing the start of every plain command. As they are initialised, Bubble
// Tea asks the terminal for its background colour, waiting seconds where it gets no answer, and Bubbles searches
// PATH for a clipboard program. The workbench wants neither, so both are shown an environment with nothing to find.
//
// Go initialises the ready package whose path sorts first. This one imports only os, and those two need os/signal
// and os/exec, which sort after it. A test on a pseudo-terminal holds it to that.
package quiet

import "os"

// Restore puts the environment back. The package that imports Bubble Tea and Bubbles calls it from its init.
var Restore = hide()

func hide() (restore func()) {
	restoreTerm, restorePath := replace("TERM", "dumb"), replace("PATH", "")
	return func() {
		restoreTerm()
		restorePath()
	}
}

// replace ignores errors, which only a malformed name or value can cause.
func replace(name, value string) (restore func()) {
	old, set := os.LookupEnv(name)
	_ = os.Setenv(name, value)
	return func() {
		if set {
			_ = os.Setenv(name, old)
		} else {
			_ = os.Unsetenv(name)
		}
	}
}
