package cli

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/poise-solver/poise/tui/internal/heap"
)

// delayFirstCollection lets the prepared heap fill before the first garbage collection, so that a short solve has
// none. After that the collector is back at its default, which keeps a long one small.
func delayFirstCollection() {
	const usualFirstGoal = 4 << 20
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(100 * heap.Prepared / usualFirstGoal * 3 / 2) // a collection starts well before its goal
	runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
