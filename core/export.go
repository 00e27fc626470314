package core

import (
	"errors"
	"io"

	"github.com/poise-solver/poise/core/internal/lpformat"
	"github.com/poise-solver/poise/core/internal/reform"
	"github.com/poise-solver/poise/core/model"
)

// WriteLP writes the problem in the LP file format, for another solver to check. A follower is replaced by
// its optimality conditions, and each pair by SOS1 sets. If the format cannot hold the problem exactly,
// nothing is written and the error says why.
func WriteLP(w io.Writer, problem model.Problem) error {
	if err := problem.Validate(); err != nil {
		return err
	}
	flat, err := reform.ToMPCC(problem)
	if err != nil {
		return err
	}
	if flat.Inexact != "" {
		return errors.New(flat.Inexact)
	}
	return lpformat.Write(w, flat.MPCC)
}
