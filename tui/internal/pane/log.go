package pane

import (
	"slices"
	"strings"

	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/themes"
	"github.com/poise-solver/poise/tui/internal/canvas"
	"github.com/poise-solver/poise/tui/internal/format"
	"github.com/poise-solver/poise/tui/internal/widget"
)

// journal is the Log pane. It follows the run, and holds still while it is scrolled back.
type journal struct {
	widget.List
	snapshot *run.Snapshot
	entries  []run.Entry
	rows     []logRow
	width    int // for which the rows were wrapped
}

// logRow is one line of an entry.
type logRow struct {
	entry int
	text  string
	first bool
}

func (j *journal) show(s *run.Snapshot) bool {
	j.snapshot, j.Motion = s, widget.Follow
	return true
}

func (*journal) title() string { return "Log" }

func (j *journal) draw(area canvas.Area, _ bool) string {
	s := j.snapshot
	if s.State == run.Finished {
		verdict := canvas.Paragraph(Verdict(s), area.Width, State(s).Role)
		var last canvas.Area
		area, last = area.Rows(area.Height - len(verdict))
		last.Lines(verdict)
	} else if len(s.Log) == 0 && s.State == run.Paused {
		area.Notice("press n to take a step, or space to go on", themes.Muted)
	}
	gutter := len(format.Brief(s.Steps)) + 1
	if width := area.Width - gutter; width != j.width || !j.Scrolled() && !sameSlice(j.entries, s.Log) {
		j.wrap(width)
	}
	top := true
	j.Draw(area, false, func(line canvas.Area, i int) {
		row := j.rows[i]
		entry := j.entries[row.entry]
		// The start of an entry says more than its tail.
		if top && !row.first && (i+1 == len(j.rows) || j.rows[i+1].first) {
			row.text, row.first = entry.Text, true
		}
		top = false
		if row.first {
			line.Text(0, 0, canvas.PadLeft(format.Brief(entry.Step), gutter-1), themes.Muted)
		}
		line.Text(gutter, 0, row.text, j.role(entry))
	})
	switch {
	case j.Scrolled():
		return "held; G follows"
	case s.State == run.Running && s.Pace == 0 && s.Steps > int64(len(s.Log)):
		return "a sample; - slows the run"
	}
	return ""
}

func (j *journal) wrap(width int) {
	if !j.Scrolled() {
		j.entries = j.snapshot.Log
	}
	j.width, j.rows = width, j.rows[:0]
	for i, entry := range j.entries {
		if len(entry.Text) <= width {
			j.rows = append(j.rows, logRow{i, entry.Text, true})
			continue
		}
		for k, text := range canvas.Wrap(entry.Text, width) {
			j.rows = append(j.rows, logRow{i, text, k == 0})
		}
	}
	j.SetRows(len(j.rows), func(row int) string { return j.entries[j.rows[row].entry].Text })
}

func (j *journal) role(entry run.Entry) themes.Role {
	switch {
	case slices.Contains(j.snapshot.Marks, entry):
		return themes.Mark
	case strings.HasPrefix(entry.Text, "new incumbent"), strings.HasPrefix(entry.Text, "found solution"):
		return themes.Incumbent
	}
	return themes.Text
}
