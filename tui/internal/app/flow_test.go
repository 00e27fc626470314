package app

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/charmbracelet/x/exp/teatest"

	"github.com/poise-solver/poise/core"
	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/tui/internal/canvas"
	"github.com/poise-solver/poise/tui/internal/config"
	"github.com/poise-solver/poise/tui/internal/desk"
)

// patience only ends a test that has already failed.
const patience = time.Minute

func withRealLibrary(t testing.TB) func(*Options) {
	return func(o *Options) { o.Desk = (&desk.Room{Library: desk.Shelf{}}).NewDesk(t.Context()) }
}

// The real program, catalogue and solver: pick, tune, run, pause and quit.
func TestFlow(t *testing.T) {
	options := Options{Store: &config.Store{}}
	withRealLibrary(t)(&options)
	program := teatest.NewTestModel(t, New(t.Context(), options), teatest.WithInitialTermSize(80, 24))
	step := func(wanted string, keys ...string) {
		t.Helper()
		for _, name := range keys {
			program.Send(keyNamed(name))
		}
		teatest.WaitFor(t, program.Output(), func(out []byte) bool { return bytes.Contains(out, []byte(wanted)) },
			teatest.WithDuration(patience), teatest.WithCheckInterval(5*time.Millisecond))
	}
	step("Problems")
	step("Settings", "/", "nash-cournot-signed", "enter")
	step("PAUSED", "w", "space")
	step("gap changed from 0.0001 to 1e-5", "t", "left", "esc")
	step("lose 1 live run", "q")
	snapshot := options.Desk.Runs()[0].Snapshot()
	if gap, _ := snapshot.Setting("gap"); gap.Number != 1e-5 || snapshot.State != run.Paused {
		t.Errorf("gap %s in state %d", gap.Text, snapshot.State)
	}
	program.Send(keyNamed("y"))
	program.WaitFinished(t, teatest.WithFinalTimeout(patience))
}

func TestEveryStopOfTheTourCanStart(t *testing.T) {
	for _, stop := range stops() {
		problem, err := desk.Shelf{}.Load(t.Context(), stop.request.Source)
		if err != nil {
			t.Fatal(err)
		}
		started, err := core.Start(t.Context(), problem, core.Options{Algorithm: stop.request.Algorithm, Settings: stop.request.Settings, Paused: true})
		if err != nil {
			t.Fatalf("%s: %v", stop.title, err)
		}
		started.Stop()
		if slices.ContainsFunc([]string{stop.during, stop.after}, func(caption string) bool { return len(canvas.Wrap(caption, 78)) > 2 }) {
			t.Errorf("%s: a caption takes more than two rows", stop.title)
		}
	}
}
