package serve

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/poise-solver/poise/tui/internal/desk"
	"github.com/poise-solver/poise/tui/internal/format"
	"github.com/poise-solver/poise/tui/internal/pane"
	"github.com/poise-solver/poise/tui/internal/report"
	"github.com/poise-solver/poise/tui/internal/safe"
)

const usage = `this server has no shell. It offers:
  ssh HOST               the workbench (add -t if ssh gives it no terminal)
  ssh -t HOST demo       the guided tour
  ssh HOST result        a list of your runs
  ssh HOST result N      run N as JSON, or the newest for "last"`

// run carries out the command's words.
func (s *session) run(ctx context.Context, end context.CancelCauseFunc, v *visitor, words []string) error {
	idle := s.server.config.Limits.Idle
	watchdog := time.AfterFunc(idle, func() { end(fmt.Errorf("closed after %s without a key pressed", idle)) })
	defer watchdog.Stop()
	demo := slices.Equal(words, []string{"demo"})
	switch out := s.output(s.channel); {
	case s.terminal && (len(words) == 0 || demo):
		return s.showWorkbench(ctx, v, demo, &keyboard{source: s.channel, pressed: func() { watchdog.Reset(idle) }, flooded: end})
	case len(words) == 1 && words[0] == "result":
		return listRuns(out, v.desk.Runs())
	case len(words) == 2 && words[0] == "result":
		return printRun(out, v.desk.Runs(), words[1])
	}
	return errors.New(usage)
}

func listRuns(out io.Writer, runs []*desk.Run) error {
	if len(runs) == 0 {
		_, err := fmt.Fprintln(out, "This key has no runs here.")
		return err
	}
	text := "run\tproblem\talgorithm\tstate\tbest\ttime\n"
	for _, r := range runs {
		s := r.Snapshot()
		text += fmt.Sprintf("%d\t%s\t%s\t%s\t%s\t%s\n", r.Number, safe.Text(s.Problem), s.Algorithm, pane.State(s).Text, pane.Headline(s), format.Time(s.Elapsed))
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, text); err != nil {
		return err
	}
	return table.Flush()
}

func printRun(out io.Writer, runs []*desk.Run, number string) error {
	for _, r := range slices.Backward(runs) {
		if number == "last" || number == strconv.Itoa(r.Number) {
			return report.JSON(out, &r.Snapshot().Result)
		}
	}
	return fmt.Errorf("this key has no run %.20q here; \"result\" alone lists its runs", number)
}
