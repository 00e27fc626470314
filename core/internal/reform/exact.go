package reform

import (
	"github.com/poise-solver/poise/core/internal/structure"
	"github.com/poise-solver/poise/core/model"
)

// Inexact says why the follower's optimality conditions may not describe its replies, or returns "". They do
// when its constraints are linear in its own variables, so that multipliers exist, and any objective is smooth
// and convex in them.
func Inexact(p *model.MPEC) string {
	follower := &p.Follower
	lower, upper := model.Bounds(p.Vars)
	prover := structure.NewConvexity(lower, upper, follower.Owns)
	for _, constraint := range follower.Constraints {
		if !prover.Affine(constraint.Body) {
			return "the follower's constraints are not linear in its variables, so it may have replies without multipliers"
		}
	}
	switch objective := follower.Objective.Minimand(); {
	case !structure.Smooth(objective, follower.Owns):
		return "the follower's objective has kinks or steps, so its best reply need not be a stationary point"
	case !prover.Convex(objective):
		return "the follower is not provably convex, so a stationary point need not be its best reply"
	}
	return ""
}
