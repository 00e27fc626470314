// Package desk keeps each user's runs apart from any screen, so that a run outlives a connection, and holds
// them to the limits of a shared machine.
package desk

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/tui/internal/format"
)

// Limits bound what the desks of a room may use. Zero means no limit.
type Limits struct {
	Kept      int // runs in one desk's list
	Resumable int // finished runs of one desk that hold on to their search, so that they can be tuned onward
	Live      int // running or paused runs of one desk
	AllLive   int // running or paused runs of all desks
	Ceilings  []Ceiling
}

// Ceiling is the most that a numeric setting may be.
type Ceiling struct {
	Name string
	Max  float64
}

// Narrow returns the parameters with their ranges and defaults brought under the ceilings.
func (l Limits) Narrow(params []run.Param) []run.Param {
	params = slices.Clone(params)
	for i, param := range params {
		for _, ceiling := range l.Ceilings {
			if ceiling.Name != param.Name || ceiling.Max >= param.Max {
				continue
			}
			params[i].Max = ceiling.Max
			if _, err := params[i].Parse(param.Default); err != nil {
				params[i].Default = Spell(ceiling.Max)
			}
		}
	}
	return params
}

// enforce refuses settings above the ceilings.
func (l Limits) enforce(params []run.Param, settings []run.Setting) error {
	for i, narrowed := range l.Narrow(params) {
		if text, given := Lookup(settings, narrowed.Name); given && narrowed.Max != params[i].Max {
			if _, err := narrowed.Parse(text); err != nil {
				return fmt.Errorf("on this server %w", err)
			}
		}
	}
	return nil
}

// defaults returns the settings that replace defaults above the ceilings.
func (l Limits) defaults(params []run.Param) (settings []run.Setting) {
	for i, narrowed := range l.Narrow(params) {
		if narrowed.Default != params[i].Default {
			settings = append(settings, run.Setting{Name: narrowed.Name, Value: narrowed.Default})
		}
	}
	return settings
}

// Room is the desks that share a library and its limits.
type Room struct {
	Library Library
	Limits  Limits

	mu    sync.Mutex // guards the room, its desks and their runs
	desks []*Desk
}

// NewDesk adds an empty desk. Cancelling ctx stops its runs.
func (r *Room) NewDesk(ctx context.Context) *Desk {
	desk := &Desk{Room: r}
	desk.ctx, desk.cancel = context.WithCancel(ctx)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.desks = append(r.desks, desk)
	return desk
}

// admit says why the desk may not have one more live run. The caller holds the lock.
func (r *Room) admit(desk *Desk) error {
	if limit := r.Limits.Live; limit > 0 && desk.busy() >= limit {
		return fmt.Errorf("this server allows each visitor %s at a time; stop one first (R lists them)", format.Plural(limit, "live run"))
	}
	total := 0
	for _, other := range r.desks {
		total += other.busy()
	}
	if limit := r.Limits.AllLive; limit > 0 && total >= limit {
		return fmt.Errorf("the server is at its limit of %s; try again soon", format.Plural(limit, "live run"))
	}
	return nil
}
