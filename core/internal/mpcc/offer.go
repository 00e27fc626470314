package mpcc

import (
	"github.com/poise-solver/poise/core/internal/nlp"
	"github.com/poise-solver/poise/core/internal/reform"
	"github.com/poise-solver/poise/core/internal/solver"
	"github.com/poise-solver/poise/core/model"
)

// Flatten writes a problem as a program with complementarity constraints, or says why it is none.
func Flatten(problem model.Problem) (*model.MPCC, error) {
	flat, err := reform.ToMPCC(problem)
	if err != nil {
		return nil, err
	}
	return flat.MPCC, nil
}

// Offer hands the run a point of the form, with duals if it is stationary and the user wrote its constraints.
func (f *Form) Offer(env *solver.Env, r nlp.Result) solver.Outcome {
	if _, flat := env.Problem().(*model.MPCC); flat && r.Status == nlp.Converged {
		return env.OfferWithDuals(r.X, f.Duals(r))
	}
	return env.Offer(r.X)
}
