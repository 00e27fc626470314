package desk

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/poise-solver/poise/core"
	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/problems"
)

// Library is where a workbench finds problems and algorithms.
type Library interface {
	// Catalogue lists the built-in problems.
	Catalogue() []problems.Entry
	// List returns a folder's subfolders and problem files.
	List(folder string) ([]Entry, error)
	Load(ctx context.Context, source Source) (model.Problem, error)
	Describe(problem model.Problem) core.Description
	Algorithms() []run.Algorithm
	Fits(problem model.Problem) []core.Fit
	Choose(problem model.Problem, options core.Options) (core.Choice, error)
	Start(ctx context.Context, problem model.Problem, options core.Options) (Solver, error)
}

// Shelf is the real Library. Its options say which files it reaches, and how large a problem may be.
type Shelf struct {
	Options  problems.Options
	Patience time.Duration // for building one model; zero is no limit
}

// describedItems is the most variables or formulas that a preview lists.
const describedItems = 40

// Catalogue lists the built-in problems.
func (Shelf) Catalogue() []problems.Entry { return problems.Catalogue() }

// Load reads a problem.
func (s Shelf) Load(ctx context.Context, source Source) (model.Problem, error) {
	s.Options.Parameters, s.Options.CatalogueOnly = source.Parameters, s.Options.CatalogueOnly || source.Builtin
	if s.Patience > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.Patience)
		defer cancel()
	}
	problem, err := problems.Load(ctx, source.Names, s.Options)
	switch {
	case err == nil:
		return problem, checkConstraints(problem, s.Options.MaxVariables)
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return nil, fmt.Errorf("%s: building the model takes more than the %s allowed here", source.Names[0], s.Patience)
	}
	return nil, err
}

// Describe lists the model.
func (Shelf) Describe(problem model.Problem) core.Description {
	return core.Describe(problem, describedItems)
}

// Algorithms describes every algorithm.
func (Shelf) Algorithms() []run.Algorithm { return core.Algorithms() }

// Fits says which algorithms take the problem.
func (Shelf) Fits(problem model.Problem) []core.Fit { return core.Fits(problem) }

// Choose returns what Start would do.
func (Shelf) Choose(problem model.Problem, options core.Options) (core.Choice, error) {
	return core.Choose(problem, options)
}

// Start begins a run.
func (Shelf) Start(ctx context.Context, problem model.Problem, options core.Options) (Solver, error) {
	started, err := core.Start(ctx, problem, options)
	if err != nil {
		return nil, err
	}
	return started, nil
}
