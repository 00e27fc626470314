package app

import (
	"time"

	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/tui/internal/desk"
)

// stop is one problem of the tour, which also teaches a key or two. during and after each fit two rows of 78 columns.
type stop struct {
	title, story  string
	during, after string
	request       desk.Request
	pace          time.Duration
}

func solving(entry, algorithm string, settings ...run.Setting) desk.Request {
	return desk.Request{Source: desk.Source{Names: []string{entry}, Builtin: true}, Algorithm: algorithm, Settings: settings}
}

func stops() []stop {
	looseGap := run.Setting{Name: "gap", Value: "0.01"}
	return []stop{
		{
			title: "What should three firms agree to make?",
			story: "Three firms sell one good, and its price falls as they make more. Their best joint plan is hard to find, because " +
				"profit is price times output. But fix the total output and the problem is linear, so the search has only one interval to divide.",
			during: "The incumbent is the best plan so far; no plan can beat the bound. When they meet, that is a proof. " +
				"Press space to pause, and n to take one step.",
			after:   "Proved. Press 7 and then z to read each firm's profit beside its profit in a Nash equilibrium. Then press ] for the next stop.",
			request: solving("three-firms", "cournot-pareto", run.Setting{Name: "bound", Value: "second-order"}), pace: time.Second,
		},
		{
			title: "A leader steers a market",
			story: "A leader sets two materials, and four firms answer with a Cournot equilibrium. The method writes the distance from " +
				"equilibrium as a convex function minus another, and divides the leader's square until the second is nearly flat on each piece.",
			during:  "The Map is the leader's square. Solid boxes are open, and wait in the Queue; dotted ones are ruled out. The Log tells each step. Press + to go faster.",
			after:   "Proved to 1%. Press t and then ← to tighten the gap: the search goes on from its parked boxes. Esc closes the panel, and ] is the next stop.",
			request: solving("two-materials", "dc-bb", looseGap), pace: watchPace,
		},
		{
			title: "Every equilibrium of a game",
			story: "This game has five equilibria, three of them crowded together, and a Newton method would find one and stop. Here a " +
				"population searches the box. Around each solution it finds, it digs a tunnel that turns later searches away.",
			during:  "Dots on the Map are the population, diamonds are solutions, and rings are the tunnels that keep it from finding them again. Press 4 and z for a large Map.",
			after:   "It has all five, though it cannot prove that. Press 2, pick one with the arrows and press enter to inspect it. Then press ] for the next stop.",
			request: solving("p3", "hea", run.Setting{Name: "max-solutions", Value: "5"}), pace: time.Second / 10,
		},
		{
			title: "Bounds from duality",
			story: "Three firms each face their own price slope, so their equilibrium is the optimum of nothing, and the last market's trick " +
				"fails. This method divides the firms' outputs instead, and bounds each box with one linear program, its Lagrangian dual.",
			during:  "The best point comes at once; the work is in proving it. At this pace that takes long, so press + a few times, or f for full speed.",
			after:   "Proved. Now press e, go up to auto and press enter for the fast method. Then R and c lay the two runs side by side. ] is the last stop.",
			request: solving("own-slopes", "lagrangian-bb", looseGap), pace: time.Second / 25,
		},
		{
			title: "Smoothing the corners",
			story: "An equilibrium constraint has corners, where ordinary solvers stall. This method rounds them off with the entropy function, " +
				"solves the smooth problem, and sharpens it again. It is quick and takes any model, but its answer is local: it proves nothing.",
			during:  "Each solve starts from the last, with a larger p and so a sharper corner. The path on the Map closes in on a point of the true problem.",
			after:   "Feasible, not optimal: poise says optimal only with a proof. Press c for the command that repeats this run, ? for help, and ] to end the tour.",
			request: solving("birbil-1", "entropic"), pace: watchPace,
		},
	}
}
