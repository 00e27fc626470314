package problems_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/poise-solver/poise/core/run"
)

// The evaluations are column N_f of the thesis's Tables 3.2 and 3.3. Probes come only after the last solution
// here, so they are left out to save time.
func TestHEAMatchesTheThesis(t *testing.T) {
	for _, c := range []struct {
		name, rule  string
		solutions   int
		evaluations float64
	}{
		{"kojshin", "rule=1", 2, 1474}, {"kojshin", "rule=2", 2, 1986}, {"badfree", "rule=1", 20, 3260}, {"badfree", "rule=2", 20, 2946},
	} {
		counts := countHEA(t, c.name, c.rule, "probes=0")
		if counts.fewest != c.solutions || counts.most != c.solutions || counts.untilLast > c.evaluations {
			t.Errorf("%s with %s: %+v", c.name, c.rule, counts)
		}
	}
}

func TestHEAFindsEverySolutionOfAppendixB(t *testing.T) {
	for i, want := range []int{20, 1, 5, 3, 3, 1} {
		for seed := range 3 {
			if result := solveEntry(t, appendixB()[i], "hea", seed); len(result.Solutions) != want || result.Complete {
				t.Errorf("%s with seed %d: %d solutions, complete %t", appendixB()[i], seed, len(result.Solutions), result.Complete)
			}
		}
	}
}

func TestHEAOnHarkersQVI(t *testing.T) {
	for _, merit := range []string{"auto", "linearised-gap", "kkt"} {
		isolated, onSegment := 0, 0
		for _, solution := range solveEntry(t, "harker-qvi", "hea", 1, "merit="+merit, "max-solutions=10").Solutions {
			switch x := solution.Values; {
			case math.Hypot(x[0]-5, x[1]-9) < 1e-8:
				isolated++
			case math.Abs(x[0]+x[1]-15) < 1e-8 && x[0] > 9-1e-8:
				onSegment++
			default:
				t.Errorf("%s: %v is no solution", merit, x)
			}
		}
		if isolated != 1 || onSegment != 9 {
			t.Errorf("%s: %d isolated solutions and %d on the segment", merit, isolated, onSegment)
		}
	}
}

func TestRJNSolvesAppendixA(t *testing.T) {
	for _, name := range appendixA() {
		for _, subproblem := range []string{"ea", "pivoting"} {
			result := solveEntry(t, name, "rjn", 1, "subproblem="+subproblem)
			if merit := reported(t, result, "final merit"); result.Status != run.Solved || merit > 1e-12 {
				t.Errorf("%s by %s: %s at a merit of %g", name, subproblem, result.Status, merit)
			}
			if restarts := reported(t, result, "restarts"); restarts > 0 && name != "mathinum-star" {
				t.Errorf("%s by %s: %g restarts", name, subproblem, restarts)
			}
		}
	}
}

// The constants are column L of the thesis's Table 5.1, which cuts them short.
func TestLBBSolvesAppendixB(t *testing.T) {
	for i, constant := range []float64{4, 5.3027, 5.8587, 7.3629, 12.7750, 17.6376} {
		for _, strategy := range []string{"diving", "expansive"} {
			result, label := solveEntry(t, appendixB()[i], "lbb", 1, "strategy="+strategy), fmt.Sprint(appendixB()[i], " ", strategy)
			if merit := reported(t, result, "least merit"); result.Status != run.Solved || merit >= 1e-6 || result.Evaluations > 200_000 {
				t.Errorf("%s: %s at a merit of %g after %d evaluations", label, result.Status, merit, result.Evaluations)
			}
			if got := reported(t, result, "Lipschitz constant"); math.Abs(got-constant) > 1e-3 {
				t.Errorf("%s: the constant is %g, want %g", label, got, constant)
			}
		}
	}
}
