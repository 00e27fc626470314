package app

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/themes"
	"github.com/poise-solver/poise/tui/internal/canvas"
	"github.com/poise-solver/poise/tui/internal/desk"
	"github.com/poise-solver/poise/tui/internal/format"
	"github.com/poise-solver/poise/tui/internal/pane"
	"github.com/poise-solver/poise/tui/internal/widget"
)

// live is the panes of one run, and its controls.
type live struct {
	app      *App
	run      *desk.Run
	snapshot *run.Snapshot
	board    *pane.Board
	guide    *guide // during the tour
}

func newLive(a *App, r *desk.Run) *live {
	snapshot := r.Snapshot()
	return &live{app: a, run: r, snapshot: snapshot, board: pane.NewBoard(snapshot)}
}

func (l *live) poll() (changed, again bool) {
	latest := l.run.Snapshot()
	if changed = latest.Version != l.snapshot.Version; changed {
		l.snapshot = latest
		l.board.Show(latest)
	}
	return changed, latest.State != run.Finished || latest.Resumable
}

func (l *live) heading() (left, right canvas.Line) {
	s, state := l.snapshot, pane.State(l.snapshot)
	right = canvas.Styled(pane.Work(s)+"  ", themes.Muted).Add(format.Time(s.Elapsed)+"  ", themes.Text)
	if s.State == run.Running && s.Pace > 0 {
		right = right.Add(describePace(s.Pace)+"  ", themes.Warning)
	}
	left = canvas.Styled(s.Problem, themes.Title).Add("  "+s.Algorithm, themes.Text).Add(fmt.Sprintf("  #%d", l.run.Number), themes.Muted)
	return left, right.Add(" "+strings.ToUpper(state.Text)+" ", state.Role|canvas.Badge)
}

func (l *live) draw(area canvas.Area) {
	if l.guide != nil {
		area = l.guide.draw(area, l.snapshot.State == run.Finished)
	}
	l.board.Draw(area)
}

func (l *live) algorithms() []string { return []string{l.snapshot.Algorithm} }

func (l *live) Typing() *widget.Input { return l.board.Typing() }

func (l *live) Actions() []widget.Action {
	if l.Typing() != nil {
		return l.board.PaneActions()
	}
	var actions []widget.Action
	finished := l.snapshot.State == run.Finished
	tune := widget.On("t", "tune", "change live settings", l.tune)
	again := startActions(l.rerun)
	edit := widget.On("e", "edit", "edit, to run again", func() { l.edit(nil) })
	switch {
	case !finished:
		actions = append(append(actions, l.paceActions()...), tune, widget.On("s", "stop", "stop, keeping the findings", l.control(l.run.Stop)))
	case l.snapshot.Resumable:
		actions = append(actions, tune, again[1], edit)
	default:
		tune.SetHelp("t", "")
		actions = append(actions, again[1], edit, tune)
	}
	if l.board.Zoomed() { // the pane's own keys come first in the footer
		actions = slices.Concat(l.board.PaneActions(), l.board.Actions(), actions)
	} else {
		actions = slices.Concat(actions, l.board.PaneActions(), l.board.Actions())
	}
	if !finished {
		actions = append(actions, edit, again[1])
	}
	again[0].SetHelp("r", "rerun")
	return append(actions, again[0],
		widget.On("x", "export", "export to a file", func() { l.app.openExport(l.run) }),
		l.app.commandAction(l.run.Request),
		widget.On("p", "presets", "save or use a preset", func() {
			l.app.openPresets(l.run.Request(), func(name, algorithm string, settings []run.Setting) {
				l.edit(func(s *setup) { s.use(name, algorithm, settings) })
			})
		}),
		widget.On("ctrl+r", "", "reload the file and rerun", l.reload))
}

func (l *live) control(command func()) func() {
	return func() {
		command()
		l.app.pollSoon()
	}
}

func (l *live) paceActions() []widget.Action {
	hold := widget.On("space", "pause", "pause, or go on", l.control(l.run.Pause))
	step := widget.On("n .", "", "take one step", l.control(l.run.Step))
	if l.snapshot.State == run.Paused {
		hold = widget.On("space", "resume", "pause, or go on", l.control(l.run.Resume))
		step.SetHelp("n", "step")
	}
	actions := []widget.Action{hold, step,
		widget.On("+ =", "pace", "faster or slower", l.control(func() { l.shift(1) })).Shown("+-"),
		widget.On("- _", "", "", l.control(func() { l.shift(-1) })),
	}
	if l.snapshot.Pace > 0 {
		actions = append(actions, widget.On("f", "full", "go on at full speed", l.control(func() { l.run.SetPace(0); l.run.Resume() })))
	}
	return actions
}

// shift moves one notch along the paces. Below the slowest is a pause.
func (l *live) shift(by int) {
	paces := paces()
	notch := slices.IndexFunc(paces, func(pace time.Duration) bool { return pace <= l.snapshot.Pace }) + by
	switch paused := l.snapshot.State == run.Paused; {
	case paused && by > 0:
		l.run.SetPace(paces[0])
		l.run.Resume()
	case paused:
	case notch < 0:
		l.run.Pause()
	default:
		l.run.SetPace(paces[min(notch, len(paces)-1)])
	}
}

func (l *live) tune() {
	if l.snapshot.State == run.Finished && !l.snapshot.Resumable {
		l.app.say("this run has ended for good; e edits its settings for another")
		return
	}
	l.app.open(newTuner(l))
}

func (l *live) edit(then func(*setup)) {
	l.app.edit(l.run.Problem, l.run.Request(), func(s *setup) {
		if s.replaces = l.run; then != nil {
			then(s)
		}
	})
}

func (l *live) rerun(pace time.Duration) {
	l.app.replace(l.run, func() { l.app.start(l.run.Problem, l.run.Request(), pace, l.follow) })
}

// follow turns the screen to a new run.
func (l *live) follow(next *desk.Run) {
	guide := l.guide
	*l = *newLive(l.app, next)
	l.guide = guide
}

func (l *live) reload() {
	a, request := l.app, l.run.Request()
	a.wait("loading "+strings.Join(request.Names, " "), func(ctx context.Context) (func(), error) {
		problem, err := a.Desk.Library.Load(ctx, request.Source)
		return func() { a.replace(l.run, func() { a.start(problem, request, l.snapshot.Pace, l.follow) }) }, err
	})
}
