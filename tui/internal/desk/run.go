package desk

import (
	"sync/atomic"
	"time"

	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
)

// Solver is the controls of a solve in progress, as *core.Run has them.
type Solver interface {
	Params() []run.Param
	Snapshot() *run.Snapshot
	Pause()
	Resume()
	Step()
	SetPace(time.Duration)
	Tune(...run.Setting) error
	Stop()
}

// Run is an entry in a desk's list.
type Run struct {
	Solver
	Number  int
	Problem model.Problem

	desk    *Desk
	request Request
	stopped atomic.Bool
	final   atomic.Pointer[run.Snapshot]
}

// Request returns what repeats the run, with the settings as they were last tuned.
func (r *Run) Request() (request Request) {
	r.desk.locked(func() { request = r.request })
	return request
}

// Params lists what can be set, within the room's limits.
func (r *Run) Params() []run.Param { return r.desk.Limits.Narrow(r.Solver.Params()) }

// Snapshot returns the run as it stands. Once the run has ended for good, that costs nothing.
func (r *Run) Snapshot() *run.Snapshot {
	if final := r.final.Load(); final != nil {
		return final
	}
	snapshot := r.Solver.Snapshot()
	if snapshot.State == run.Finished && !snapshot.Resumable {
		r.final.Store(snapshot)
	}
	return snapshot
}

// Live reports whether the run is running or paused, and has not been told to stop.
func (r *Run) Live() bool { return !r.stopped.Load() && r.Snapshot().State != run.Finished }

// Stop ends the run for good.
func (r *Run) Stop() {
	r.stopped.Store(true)
	r.Solver.Stop()
}

// Tune changes live settings. A finished run may go on, so it must be admitted again.
func (r *Run) Tune(settings ...run.Setting) (err error) {
	if err := r.desk.Limits.enforce(r.Solver.Params(), settings); err != nil {
		return err
	}
	r.desk.locked(func() {
		if r.Snapshot().Resumable {
			err = r.desk.admit(r.desk)
		}
		if err == nil {
			err = r.Solver.Tune(settings...)
		}
		for _, setting := range settings {
			if err == nil {
				r.request.Settings = Set(r.request.Settings, setting.Name, setting.Value)
			}
		}
	})
	return err
}
