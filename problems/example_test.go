package problems_test

import (
	"context"
	"fmt"
	"log"

	"github.com/poise-solver/poise/core"
	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/problems"
)

// Load takes files or a catalogue name, and can change the model's parameters.
func ExampleLoad() {
	ctx := context.Background()
	problem, err := problems.Load(ctx, []string{"cournot-pareto"}, problems.Options{
		Parameters: []model.Parameter{{Name: "firms", Value: 50}, {Name: "seed", Value: 3}},
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := core.Solve(ctx, problem, core.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(result.Names), "firms:", result.Status)
	// Output: 50 firms: optimal
}
