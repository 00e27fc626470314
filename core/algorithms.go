package core

import (
	"github.com/poise-solver/poise/core/internal/algo/complementarity"
	"github.com/poise-solver/poise/core/internal/algo/cournotpareto"
	"github.com/poise-solver/poise/core/internal/algo/dc"
	"github.com/poise-solver/poise/core/internal/algo/ea"
	"github.com/poise-solver/poise/core/internal/algo/efficientbb"
	"github.com/poise-solver/poise/core/internal/algo/enumerate"
	"github.com/poise-solver/poise/core/internal/algo/frontier"
	"github.com/poise-solver/poise/core/internal/algo/hea"
	"github.com/poise-solver/poise/core/internal/algo/lagrangian"
	"github.com/poise-solver/poise/core/internal/algo/lbb"
	"github.com/poise-solver/poise/core/internal/algo/local"
	"github.com/poise-solver/poise/core/internal/algo/newton"
	"github.com/poise-solver/poise/core/internal/algo/parametricbb"
	"github.com/poise-solver/poise/core/internal/algo/rjn"
	"github.com/poise-solver/poise/core/internal/algo/smoothing"
	"github.com/poise-solver/poise/core/internal/solver"
)

// algorithms is the one list, in the order shown to users.
func algorithms() []solver.Algorithm {
	return []solver.Algorithm{
		// Markets.
		parametricbb.Algorithm(),
		cournotpareto.Algorithm(),

		// One solution, or all of them.
		newton.Algorithm(),
		enumerate.Algorithm(),

		// The thesis.
		hea.Algorithm(),
		rjn.Algorithm(),
		ea.Algorithm(),
		lbb.Algorithm(),

		// Global methods for MPECs.
		frontier.Algorithm(),
		complementarity.Algorithm(),

		// Published global methods.
		dc.Algorithm(),
		lagrangian.Algorithm(),
		lagrangian.Relaxation(),
		efficientbb.Algorithm(),

		// Local methods for MPECs.
		local.Algorithm(),
		smoothing.Entropic(),
		smoothing.CHKS(),
	}
}
