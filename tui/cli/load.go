package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/problems"
)

// load returns as soon as ctx ends, even while a read blocks or a large matrix is being checked.
func load(ctx context.Context, names []string, options problems.Options) (model.Problem, error) {
	if len(names) == 1 && names[0] == "-" {
		names = []string{"/dev/stdin"}
	}
	type outcome struct {
		problem model.Problem
		err     error
	}
	done := make(chan outcome, 1)
	go func() {
		problem, err := problems.Load(ctx, names, options)
		done <- outcome{problem, err}
	}()
	select {
	case o := <-done:
		if o.err != nil && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return o.problem, o.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// open loads the problem of a command's arguments and flags, and passes on the reader's notices.
func (a *app) open(ctx context.Context, names []string, flags *modelFlags) (model.Problem, error) {
	parameters, err := flags.parameters()
	if err != nil {
		return nil, err
	}
	problem, err := load(ctx, names, problems.Options{Parameters: parameters})
	if err != nil {
		return nil, interrupted(err)
	}
	a.passOnNotices(problem)
	return problem, nil
}

func (a *app) passOnNotices(problem model.Problem) {
	for _, notice := range problem.About().Notices {
		a.notef("note: %s", notice)
	}
}

// interrupted tells Ctrl-C from bad input.
func interrupted(err error) error {
	if errors.Is(err, context.Canceled) {
		return exitError{exitNoAnswer, errors.New("interrupted")}
	}
	return err
}

// inProblem names the file in an error that the solver found in its data or settings.
func inProblem(names []string, err error) error { return fmt.Errorf("%s: %w", names[0], err) }
