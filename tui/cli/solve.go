package cli

import (
	"context"
	"io"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/poise-solver/poise/core"
	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/problems"
	"github.com/poise-solver/poise/tui/internal/report"
)

func solveCommand(a *app) *cobra.Command {
	var flags solveFlags
	var asJSON bool
	var output string
	command := &cobra.Command{
		Use:   "solve FILE... | NAME",
		Short: "Solve a problem and print the result",
		Long: "Solve a problem file, an AMPL model with its data, or a catalogue entry. Ctrl-C prints the best result so far.\n" +
			"The exit code is 0 for an answer (a point, or a proof that there is none), 1 for no answer, and 2 for bad input.",
		Example: "  poise solve three-firms\n  poise solve kojshin --all --json\n  poise solve model.mod data.dat --time-limit 2m --set gap=1e-6",
		Args:    needProblem,
		RunE: func(command *cobra.Command, names []string) error {
			if err := checkOutput(output, names); err != nil {
				return err
			}
			result, err := a.solve(command.Context(), names, &flags)
			if err != nil {
				return err
			}
			return a.deliver(result, asJSON, output)
		},
	}
	flags.register(command)
	command.Flags().BoolVar(&asJSON, "json", false, "print the result as one JSON object")
	outputFlag(command, &output, "write the result to this `file`: JSON if it ends in .json, the solutions if in .csv")
	return command
}

func (a *app) solve(ctx context.Context, names []string, flags *solveFlags) (*run.Result, error) {
	options, err := flags.options()
	if err != nil {
		return nil, err
	}
	parameters, err := flags.parameters()
	if err != nil {
		return nil, err
	}
	return loadAndSolve(ctx, names, problems.Options{Parameters: parameters}, options, func(problem model.Problem, options core.Options) (*run.Result, error) {
		a.passOnNotices(problem)
		if line := a.newProgress(); line != nil {
			return watch(ctx, problem, options, line)
		}
		return core.Solve(ctx, problem, options)
	})
}

// loadAndSolve counts the reading against the time limit. If that or Ctrl-C ends it, the result is "unsolved".
func loadAndSolve(ctx context.Context, names []string, reading problems.Options, options core.Options,
	solve func(model.Problem, core.Options) (*run.Result, error),
) (*run.Result, error) {
	began, loading := time.Now(), ctx
	settings, err := knownSettings(options)
	if err != nil {
		return nil, err
	}
	unsolved := &run.Result{
		Problem: strings.TrimSuffix(filepath.Base(names[0]), filepath.Ext(names[0])), Algorithm: options.Algorithm, Settings: settings, Seed: 1,
		Status: run.Unsolved, Stop: run.TimeLimit, Objective: math.NaN(), Bound: math.NaN(), Notes: []string{"The run ended while the model was being built."},
	}
	if seed, ok := unsolved.Setting("seed"); ok {
		unsolved.Seed = uint64(seed.Number)
	}
	if limit, ok := unsolved.Setting("time-limit"); ok && limit.Number < 1e9 {
		var cancel context.CancelFunc
		loading, cancel = context.WithTimeout(ctx, time.Duration(limit.Number*float64(time.Second)))
		defer cancel()
	}
	problem, err := load(loading, names, reading)
	if err != nil && loading.Err() != nil {
		if unsolved.Elapsed = time.Since(began); ctx.Err() != nil {
			unsolved.Stop = run.Stopped
		}
		return unsolved, nil
	}
	if err != nil {
		return nil, err
	}
	options.Spent, options.Validated = time.Since(began), true
	result, err := solve(problem, options)
	if err != nil {
		return nil, inProblem(names, err)
	}
	return result, nil
}

// deliver writes a result. If its file cannot be written, it goes to standard output so that the work is not lost.
func (a *app) deliver(result *run.Result, asJSON bool, output string) error {
	write := report.Brief
	switch extension := strings.ToLower(filepath.Ext(output)); {
	case asJSON || extension == ".json":
		write = report.JSON
	case extension == ".csv":
		write = report.SolutionsCSV
	case output != "":
		write = report.Text
	}
	fill := func(w io.Writer) error { return write(w, result) }
	if err := a.emit(output, fill); err != nil {
		if output != "" {
			_ = a.emit("", fill)
		}
		return err
	}
	if output != "" && terminalWidth(a.stderr) > 0 {
		a.notef("%s: %s; written to %s", result.Problem, report.Verdict(result), output)
	}
	if !result.Answered() {
		return exitError{code: exitNoAnswer}
	}
	return nil
}
