package core

import (
	"github.com/poise-solver/poise/core/internal/algo/cournotpareto"
	"github.com/poise-solver/poise/core/internal/algo/parametricbb"
	"github.com/poise-solver/poise/core/internal/solver"
	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
)

func planPareto(problem model.Problem, _ *solver.Common) solver.Plan {
	return planOf(problem, "the profit is linear at a fixed total output, so one interval is searched, with the second-order bound",
		cournotpareto.Algorithm(), run.Setting{Name: "bound", Value: "second-order"}, run.Setting{Name: "bisection", Value: "adaptive"})
}

func planMarket(problem model.Problem, _ *solver.Common) solver.Plan {
	return planOf(problem, "the market follows from the few materials, so the search branches on those", parametricbb.Algorithm())
}
