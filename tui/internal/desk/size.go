package desk

import (
	"fmt"

	"github.com/poise-solver/poise/core/model"
)

// constraintsPerVariable relates the limit on constraints to that on variables. Without one, a problem in two
// variables could still exhaust a shared machine.
const constraintsPerVariable = 2

func checkConstraints(problem model.Problem, maxVariables int) error {
	if count, limit := countConstraints(problem), constraintsPerVariable*maxVariables; limit > 0 && count > limit {
		return fmt.Errorf("%s has %d constraints; the limit here is %d", problem.About().Name, count, limit)
	}
	return nil
}

// countConstraints counts pairs and criteria too, but not bounds.
func countConstraints(problem model.Problem) (count int) {
	switch p := problem.(type) {
	case *model.VI:
		return len(p.Constraints)
	case *model.QVI:
		return len(p.Constraints)
	case *model.Game:
		for _, player := range p.Players {
			count += len(player.Constraints)
		}
	case *model.MPEC:
		return len(p.Constraints) + len(p.Follower.Constraints)
	case *model.MPCC:
		return len(p.Constraints) + len(p.Pairs)
	case *model.AffineMPEC:
		return len(p.JointConstant) + len(p.GLimit)
	case *model.EfficientSet:
		return len(p.Numerators) + len(p.GLimit)
	case *model.CournotPareto:
		return len(p.B)
	}
	return count
}
