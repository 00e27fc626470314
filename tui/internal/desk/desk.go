package desk

import (
	"context"
	"slices"
	"time"

	"github.com/poise-solver/poise/core"
	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
)

// Desk is one user's runs. Its methods are safe for concurrent use.
type Desk struct {
	*Room
	ctx    context.Context
	cancel context.CancelFunc

	runs     []*Run
	numbered int
	starting int // runs that are admitted and not yet listed
}

// Start begins a run on a valid problem and adds it to the list, dropping the oldest finished ones past the limits.
func (d *Desk) Start(problem model.Problem, request Request, pace time.Duration) (*Run, error) {
	shared, err := core.AlgorithmParams(core.Auto)
	if err == nil {
		err = d.Limits.enforce(shared, request.Settings)
	}
	if err == nil {
		err = d.reserve()
	}
	if err != nil {
		return nil, err
	}
	defer d.locked(func() { d.starting-- })
	options := core.Options{Algorithm: request.Algorithm, Settings: request.Settings, Keep: true, Pace: pace, Validated: true}
	if options.Settings, err = d.limited(problem, options); err != nil {
		return nil, err
	}
	solver, err := d.Library.Start(d.ctx, problem, options)
	if err != nil {
		return nil, err
	}
	started := &Run{Solver: solver, Problem: problem, desk: d, request: request}
	d.locked(func() {
		d.numbered++
		started.Number = d.numbered
		d.runs = append(d.runs, started)
		d.trim()
	})
	return started, nil
}

// limited returns the settings, with the ceilings in place of defaults that exceed them.
func (d *Desk) limited(problem model.Problem, options core.Options) ([]run.Setting, error) {
	if len(d.Limits.Ceilings) == 0 {
		return options.Settings, nil
	}
	choice, err := d.Library.Choose(problem, options)
	if err != nil {
		return nil, err
	}
	return append(d.Limits.defaults(choice.Params), options.Settings...), d.Limits.enforce(choice.Params, options.Settings)
}

func (d *Desk) locked(do func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	do()
}

func (d *Desk) reserve() (err error) {
	d.locked(func() {
		if err = d.admit(d); err == nil {
			d.starting++
		}
	})
	return err
}

func (d *Desk) trim() {
	resumable := 0
	for _, r := range slices.Backward(d.runs[:len(d.runs)-1]) {
		if r.Snapshot().Resumable {
			if resumable++; d.Limits.Resumable > 0 && resumable >= d.Limits.Resumable {
				r.Stop()
			}
		}
	}
	excess, newest := len(d.runs)-d.Limits.Kept, d.runs[len(d.runs)-1]
	d.runs = slices.DeleteFunc(d.runs, func(r *Run) bool {
		if d.Limits.Kept == 0 || excess <= 0 || r == newest || r.Live() {
			return false
		}
		r.Stop()
		excess--
		return true
	})
}

// busy counts the runs that take a place under the limits. The caller holds the lock.
func (d *Desk) busy() int { return d.starting + countLive(d.runs) }

func countLive(runs []*Run) (count int) {
	for _, r := range runs {
		if r.Live() {
			count++
		}
	}
	return count
}

// Live counts the runs that are running or paused.
func (d *Desk) Live() int { return countLive(d.Runs()) }

// Runs lists the runs, oldest first.
func (d *Desk) Runs() (runs []*Run) {
	d.locked(func() { runs = slices.Clone(d.runs) })
	return runs
}

// Remove stops a run and takes it off the list.
func (d *Desk) Remove(r *Run) {
	r.Stop()
	d.locked(func() { d.runs = slices.DeleteFunc(d.runs, func(other *Run) bool { return other == r }) })
}

// Close stops every run and takes the desk out of its room.
func (d *Desk) Close() {
	d.cancel()
	d.locked(func() {
		d.runs = nil
		d.desks = slices.DeleteFunc(d.desks, func(other *Desk) bool { return other == d })
	})
}
