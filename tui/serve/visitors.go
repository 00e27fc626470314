package serve

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/poise-solver/poise/tui/internal/config"
	"github.com/poise-solver/poise/tui/internal/desk"
	"github.com/poise-solver/poise/tui/internal/format"
)

const sessionsPerKey = 6

// visitor is what the server keeps for one key.
type visitor struct {
	key      string // its fingerprint; empty for someone without a key, who is forgotten on leaving
	desk     *desk.Desk
	store    config.Store
	sessions int
	left     time.Time
	expiry   *time.Timer
}

// visitors is everyone who is connected, and those who have left runs behind.
type visitors struct {
	ctx    context.Context
	limits Limits
	room   *desk.Room

	mu       sync.Mutex
	known    []*visitor
	sessions int
}

// arrive finds the key's visitor and counts one more session, or says which limit forbids it.
func (vs *visitors) arrive(key string) (*visitor, error) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	if vs.sessions >= vs.limits.Connections {
		return nil, fmt.Errorf("the server is at its limit of %s; try again soon", format.Plural(vs.limits.Connections, "connection"))
	}
	i := slices.IndexFunc(vs.known, func(v *visitor) bool { return v.key == key && key != "" })
	if i < 0 {
		vs.makeRoom()
		i, vs.known = len(vs.known), append(vs.known, &visitor{key: key, desk: vs.room.NewDesk(vs.ctx)})
	}
	v := vs.known[i]
	if v.sessions >= sessionsPerKey {
		return nil, fmt.Errorf("this key is at its limit of %d connections; close one first", sessionsPerKey)
	}
	if v.expiry != nil {
		v.expiry.Stop()
	}
	v.sessions++
	vs.sessions++
	return v, nil
}

// makeRoom forgets the visitor who left longest ago, once twice as many are known as can be connected.
func (vs *visitors) makeRoom() {
	absent := slices.DeleteFunc(slices.Clone(vs.known), func(v *visitor) bool { return v.sessions > 0 })
	if len(vs.known) >= max(2*vs.limits.Connections, 100) {
		vs.forget(slices.MinFunc(absent, func(a, b *visitor) int { return a.left.Compare(b.left) }))
	}
}

func (vs *visitors) depart(v *visitor) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	vs.sessions--
	if v.sessions--; v.sessions > 0 {
		return
	}
	// Those who leave nothing behind take no place from those who do.
	if stored, _ := v.store.Read(); v.key == "" || len(v.desk.Runs()) == 0 && stored.Format == 0 {
		vs.forget(v)
		return
	}
	v.left = time.Now()
	v.expiry = time.AfterFunc(vs.limits.KeepFor, func() {
		vs.mu.Lock()
		defer vs.mu.Unlock()
		if v.sessions == 0 && time.Since(v.left) >= vs.limits.KeepFor {
			vs.forget(v)
		}
	})
}

func (vs *visitors) forget(v *visitor) {
	if v.expiry != nil {
		v.expiry.Stop()
	}
	v.desk.Close()
	vs.known = slices.DeleteFunc(vs.known, func(other *visitor) bool { return other == v })
}

func (vs *visitors) close() {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	for len(vs.known) > 0 {
		vs.forget(vs.known[0])
	}
}
