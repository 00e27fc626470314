package core

import (
	"github.com/poise-solver/poise/core/internal/algo/newton"
	"github.com/poise-solver/poise/core/internal/solver"
	"github.com/poise-solver/poise/core/model"
)

// planEquilibrium takes the problems with no objective.
func planEquilibrium(problem model.Problem, _ *solver.Common) solver.Plan {
	return planOf(problem, "Newton's method is the fastest way to one solution", newton.Algorithm())
}
