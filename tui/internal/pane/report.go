package pane

import (
	"fmt"

	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/themes"
	"github.com/poise-solver/poise/tui/internal/canvas"
	"github.com/poise-solver/poise/tui/internal/format"
	"github.com/poise-solver/poise/tui/internal/widget"
)

// report shows what a finished run has to say beyond its points. Tables are formatted only where in view.
type report struct {
	widget.List
	snapshot *run.Snapshot
	width    int // for which the rest was made
	prose    []canvas.Line
	tables   []grid
	skip     int
}

// tableHead is the rows before a table's own: a blank, the title and the headings.
const tableHead = 3

func (r *report) show(s *run.Snapshot) bool {
	r.snapshot, r.width = s, -1
	return s.State == run.Finished
}

func (*report) title() string { return "Report" }

// newsworthy reports whether there is more to read than the other panes show.
func (r *report) newsworthy() bool {
	s := r.snapshot
	queue := s.View.Queue
	spent := queue != nil && queue.Open == 0 && (queue.Parked == 0 || !s.Resumable)
	return spent || len(s.Notes)+len(s.Regions)+len(s.Report.Tables) > 0
}

func (r *report) Actions() []widget.Action {
	columns := 0
	for _, table := range r.tables {
		columns = max(columns, len(table.Columns))
	}
	if columns == 0 || r.Typing() != nil {
		return r.List.Actions()
	}
	return append(r.List.Actions(), scrollColumns(&r.skip, columns)...)
}

func (r *report) draw(area canvas.Area, _ bool) string {
	if r.width != area.Width {
		r.compose(area.Width)
	}
	r.Draw(area, false, func(line canvas.Area, row int) { line.Line(0, 0, r.line(row)) })
	return r.Position()
}

func (r *report) compose(width int) {
	s := r.snapshot
	r.width, r.prose, r.tables = width, nil, nil
	for _, note := range s.Notes {
		r.prose = append(r.prose, canvas.Paragraph(note, width, themes.Warning)...)
	}
	var facts []canvas.Line
	for _, fact := range s.Report.Facts {
		if line := Fact(fact); line.Width() <= width {
			facts = append(facts, line)
		} else {
			r.prose = append(r.prose, canvas.Paragraph(fact.Name+": "+line[1].Text, width, themes.Text)...)
		}
	}
	r.prose = append(r.prose, flow(facts, width)...)
	work := []canvas.Line{labelled("status", string(s.Status)), labelled("stop", string(s.Stop)), labelled("steps", format.Count(s.Steps)),
		labelled("nodes", format.Count(s.Nodes)), labelled("evaluations", format.Count(s.Evaluations))}
	if queue := s.View.Queue; queue != nil {
		work = append(work, labelled("pruned", format.Count(queue.Pruned)), labelled("parked", format.Count(queue.Parked)))
	}
	r.prose = append(r.prose, flow(work, width)...)
	if s.Reason != "" {
		r.prose = append(r.prose, canvas.Paragraph("auto chose "+s.Algorithm+": "+s.Reason, width, themes.Muted)...)
	}
	for i := range s.Report.Tables {
		r.tables = append(r.tables, newGrid(&s.Report.Tables[i], width))
	}
	if len(s.Regions) > 0 {
		r.tables = append(r.tables, newGrid(regionTable(s), width))
	}
	rows := len(r.prose)
	for _, table := range r.tables {
		rows += tableHead + len(table.Rows)
	}
	r.SetRows(rows, r.searched)
}

func regionTable(s *run.Snapshot) *run.Table {
	names := s.Names[:min(len(s.Names), run.MaxAxes)]
	table := &run.Table{Title: "Regions that may hold more solutions", Columns: append([]string{"region"}, names...)}
	for i, region := range s.Regions {
		table.Rows = append(table.Rows, run.Row{Label: fmt.Sprint(i+1, " from"), Numbers: region.Lower}, run.Row{Label: fmt.Sprint(i+1, " to"), Numbers: region.Upper})
	}
	return table
}

// locate returns the table that a row past the prose is in, and its place there, negative in the head.
func (r *report) locate(row int) (grid, int) {
	row -= len(r.prose)
	i := 0
	for ; row >= tableHead+len(r.tables[i].Rows); i++ {
		row -= tableHead + len(r.tables[i].Rows)
	}
	return r.tables[i], row - tableHead
}

func (r *report) line(row int) canvas.Line {
	if row < len(r.prose) {
		return r.prose[row]
	}
	switch table, at := r.locate(row); at {
	case -3:
		return nil
	case -2:
		return canvas.Styled(capitalised(table.Title), themes.Title)
	case -1:
		return table.heading(r.skip)
	default:
		return table.row(at, r.skip)
	}
}

func (r *report) searched(row int) string {
	if row >= len(r.prose) {
		if table, at := r.locate(row); at >= 0 {
			return table.Rows[at].Label
		}
	}
	text := ""
	for _, span := range r.line(row) {
		text += span.Text
	}
	return text
}
