package cli

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/poise-solver/poise/tui/internal/heap"
)

// tuneCollector lets the prepared heap fill before the first garbage collection, so that a short solve has
// none. After that the collector is back at its default, which keeps a long one small. Under a cap on address
// space it works harder as the cap nears.
func tuneCollector() {
	const usualFirstGoal = 4 << 20
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	if room := heap.Room(); room > 0 {
		debug.SetMemoryLimit(room)
	}
	usual := debug.SetGCPercent(100 * heap.Prepared / usualFirstGoal * 3 / 2) // a collection starts well before its goal
	runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
