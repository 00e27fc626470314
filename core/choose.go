package core

import (
	"fmt"
	"strings"

	"github.com/poise-solver/poise/core/internal/solver"
	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
)

// Auto names the automatic choice of algorithm.
const Auto = "auto"

// planner returns the automatic plan for the problems it knows best, and no stages for the rest.
type planner func(problem model.Problem, common *solver.Common) solver.Plan

// planners lists the planners from the most specialised to the most general.
func planners() []planner {
	return []planner{
		// Markets.
		planPareto,
		planMarket,

		// Efficient sets.
		planEfficientSet,

		// Problems with no objective.
		planEquilibrium,

		// Linear complementarity constraints.
		planLinear,

		// Everything else.
		planNonlinear,
	}
}

// Algorithms describes every algorithm.
func Algorithms() []run.Algorithm {
	var list []run.Algorithm
	for _, algorithm := range algorithms() {
		list = append(list, algorithm.About())
	}
	return list
}

// AlgorithmParams lists the parameters of the named algorithm, then those that algorithms share.
func AlgorithmParams(name string) ([]run.Param, error) {
	if name == Auto {
		return solver.CommonParams(), nil
	}
	algorithm, err := find(name)
	if err != nil {
		return nil, err
	}
	return append(algorithm.Params(), solver.CommonParams()...), nil
}

// Fit says whether an algorithm takes a problem.
type Fit struct {
	run.Algorithm
	Declined string // the reason, or empty if it applies
}

// Fits tries every algorithm on a valid problem.
func Fits(problem model.Problem) []Fit {
	var fits []Fit
	for _, algorithm := range algorithms() {
		fit := Fit{Algorithm: algorithm.About()}
		if _, err := algorithm.Stage(problem); err != nil {
			fit.Declined = err.Error()
		}
		fits = append(fits, fit)
	}
	return fits
}

// Choice is what a run would do.
type Choice struct {
	Algorithms []string // in the order they would run; later ones may prove needless
	Reason     string   // why, if the choice was automatic
	Params     []run.Param
}

// Choose returns what Start would do with a valid problem and these options.
func Choose(problem model.Problem, options Options) (Choice, error) {
	plan, err := makePlan(problem, options)
	if err != nil {
		return Choice{}, err
	}
	choice := Choice{Reason: plan.Reason, Params: plan.Params(problem)}
	for _, stage := range plan.Stages {
		choice.Algorithms = append(choice.Algorithms, stage.Name)
	}
	return choice, nil
}

func makePlan(problem model.Problem, options Options) (solver.Plan, error) {
	if options.Algorithm != "" && options.Algorithm != Auto {
		return namedPlan(problem, options.Algorithm)
	}
	common, err := solver.ParseCommon(options.Settings)
	if err != nil {
		return solver.Plan{}, err
	}
	for _, planner := range planners() {
		if plan := planner(problem, common); len(plan.Stages) > 0 {
			return plan, nil
		}
	}
	return solver.Plan{}, fmt.Errorf("no algorithm takes this %s problem", problem.Kind())
}

func namedPlan(problem model.Problem, name string) (solver.Plan, error) {
	algorithm, err := find(name)
	if err != nil {
		return solver.Plan{}, err
	}
	stage, err := algorithm.Stage(problem)
	if err == nil {
		return solver.Plan{Stages: []*solver.Stage{stage}}, nil
	}
	able := []string{Auto}
	for _, fit := range Fits(problem) {
		if fit.Declined == "" {
			able = append(able, fit.Name)
		}
	}
	return solver.Plan{}, fmt.Errorf("%s cannot take this problem: %w; try %s", name, err, strings.Join(able, ", "))
}

func find(name string) (solver.Algorithm, error) {
	names := []string{Auto}
	for _, algorithm := range algorithms() {
		if algorithm.About().Name == name {
			return algorithm, nil
		}
		names = append(names, algorithm.About().Name)
	}
	return nil, fmt.Errorf("unknown algorithm %q; the algorithms are %s", name, strings.Join(names, ", "))
}

// planOf returns the plan of one algorithm, or no stages if it declines.
func planOf(problem model.Problem, reason string, algorithm solver.Algorithm, preset ...run.Setting) solver.Plan {
	stage, err := algorithm.Stage(problem, preset...)
	if err != nil {
		return solver.Plan{}
	}
	return solver.Plan{Stages: []*solver.Stage{stage}, Reason: reason}
}
