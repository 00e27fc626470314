package app

import (
	"context"
	"fmt"
	"time"

	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/tui/internal/desk"
	"github.com/poise-solver/poise/tui/internal/format"
	"github.com/poise-solver/poise/tui/internal/widget"
)

// watchPace is slow enough to read the log.
const watchPace = time.Second / 4

// paces lists the times between steps, from slow to full speed.
func paces() []time.Duration {
	const s = time.Second
	return []time.Duration{s, s / 2, watchPace, s / 10, s / 25, s / 100, s / 1000, 0}
}

func describePace(pace time.Duration) string {
	if pace == 0 {
		return "full speed"
	}
	return format.Plural(int64(time.Second/pace), "step") + "/s"
}

func startActions(start func(pace time.Duration)) []widget.Action {
	return []widget.Action{
		widget.On("r", "run", "run at full speed", func() { start(0) }),
		widget.On("w", "watch", "run at a watchable pace", func() { start(watchPace) }),
	}
}

func (a *App) commandAction(request func() desk.Request) widget.Action {
	return widget.On("c", "command", "show the poise solve line", func() {
		a.open(&command{app: a, words: request().Command()})
	})
}

// start begins a run in the background, since preparing a large problem takes a while.
func (a *App) start(problem model.Problem, request desk.Request, pace time.Duration, then func(*desk.Run)) {
	a.wait("starting", func(ctx context.Context) (func(), error) {
		started, err := a.Desk.Start(problem, request, pace)
		if err != nil {
			return nil, err
		}
		// Nobody wants a run whose start they cancelled. A lost connection is not that.
		keep := context.AfterFunc(ctx, func() {
			if a.ctx.Err() == nil {
				a.Desk.Remove(started)
			}
		})
		return func() {
			keep()
			then(started)
			a.pollSoon()
		}, nil
	})
}

// replace stops a live run to make way for the next, and asks first if much work would be lost.
func (a *App) replace(old *desk.Run, next func()) {
	const precious = 30 * time.Second
	if old == nil || !old.Live() {
		next()
		return
	}
	proceed := func() { old.Stop(); next() }
	if s := old.Snapshot(); s.Elapsed > precious && s.Pace == 0 {
		a.ask(fmt.Sprintf("Run %d has been going for %s. Stop it and start again?", old.Number, format.Time(s.Elapsed)), "start again", proceed)
	} else {
		proceed()
	}
}
