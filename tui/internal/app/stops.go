package app

import (
	"time"

	"github.com/poise-solver/poise/tui/internal/desk"
)

// stop is one problem of the tour. during and after each fit two rows of 78 columns.
type stop struct {
	title, story  string
	during, after string
	request       desk.Request
	pace          time.Duration
}

func stops() []stop {
	return []stop{
		{
			title:   "A market's best compromise",
			request: desk.Request{Source: desk.Source{Names: []string{"three-firms"}}, Algorithm: "cournot-pareto"},
			pace:    time.Second,
		},
	}
}
