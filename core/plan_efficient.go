package core

import (
	"github.com/poise-solver/poise/core/internal/algo/complementarity"
	"github.com/poise-solver/poise/core/internal/algo/frontier"
	"github.com/poise-solver/poise/core/internal/solver"
	"github.com/poise-solver/poise/core/model"
)

// fewCriteria is the most linear criteria for which their space is the smaller one to search.
const fewCriteria = 4

// planEfficientSet bounds over the weakly efficient set. Where the strict one is smaller that leaves a gap,
// which for linear criteria the complementarity pairs can close.
func planEfficientSet(problem model.Problem, _ *solver.Common) solver.Plan {
	p, ok := problem.(*model.EfficientSet)
	if !ok || p.Denominators == nil && len(p.Numerators) > fewCriteria {
		return solver.Plan{}
	}
	plan := planOf(problem, "there are few criteria, so the search branches in their space", frontier.Algorithm())
	if len(plan.Stages) > 0 && p.Strict && p.Denominators == nil {
		plan.Stages = append(plan.Stages, planOf(problem, "", complementarity.Algorithm()).Stages...)
	}
	return plan
}
