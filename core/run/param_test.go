package run

import (
	"math"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	gap := Param{Name: "gap", Kind: Real, Max: 1}
	nodes := Param{Name: "nodes", Kind: Integer, Min: 1, Max: math.Inf(1)}
	limit := Param{Name: "limit", Kind: Duration, Max: math.Inf(1)}
	rule := Param{Name: "rule", Kind: Choice, Choices: []string{"best", "depth"}}
	all := Param{Name: "all", Kind: Flag}
	for _, c := range []struct {
		param      Param
		text, want string // want is empty for a refusal
	}{
		{gap, " 1E-6 ", "1e-6"}, {gap, "2", ""}, {gap, "nan", ""}, {gap, "none", ""}, {gap, "", ""},
		{nodes, "1e6", "1000000"}, {nodes, "None", "none"}, {nodes, "1.5", ""}, {nodes, "0", ""},
		{limit, "2m", "120"}, {limit, "0.5", "0.5"}, {limit, "-1", ""},
		{rule, "Depth", "depth"}, {rule, "dive", ""}, {all, "on", "true"}, {all, "maybe", ""},
	} {
		got, err := c.param.Parse(c.text)
		if got.Text != c.want || err != nil && !strings.Contains(err.Error(), c.param.Name+" must be") || (err == nil) != (c.want != "") {
			t.Errorf("%s=%q gave %q, %v; want %q", c.param.Name, c.text, got.Text, err, c.want)
		}
	}
}
