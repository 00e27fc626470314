package reform

import (
	"math"
	"testing"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/model"
)

func TestAQuarticFollowerGetsALinearCondition(t *testing.T) {
	quartic := expr.Pow(expr.Sub(expr.Var(0), expr.Var(1)), expr.Const(4))
	for _, objective := range []model.Objective{{Sense: model.Minimize, Expr: quartic}, {Sense: model.Maximize, Expr: expr.Scale(-3, quartic)}} {
		conditions := FollowerConditions(&model.MPEC{
			Vars:     []model.Variable{{Name: "x", Upper: 9}, {Name: "y", Upper: math.Inf(1)}},
			Follower: model.Follower{Owns: []int{1}, Objective: objective},
		})
		if got := conditions.Pairs[0].F.Eval([]float64{2, 7}); got != 5 {
			t.Errorf("the condition is %g at y - x = 5", got)
		}
	}
}
