package pane

import (
	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/tui/internal/canvas"
	"github.com/poise-solver/poise/tui/internal/widget"
)

// state shows a method's gauges and its table, such as a population or the latest iterations.
type state struct {
	widget.List
	view run.View
	skip int // columns scrolled off to the left
}

func (p *state) show(s *run.Snapshot) bool {
	p.view = s.View
	if table := s.View.Table; table != nil {
		p.SetRows(len(table.Rows), func(row int) string { return table.Rows[row].Label })
	} else {
		p.SetRows(0, nil)
	}
	return len(s.View.Gauges) > 0 || s.View.Table != nil
}

func (p *state) title() string {
	if table := p.view.Table; table != nil && table.Title != "" && len(table.Title) <= 18 {
		return capitalised(table.Title)
	}
	return "State"
}

func (p *state) Actions() []widget.Action {
	if p.view.Table == nil || p.Typing() != nil {
		return p.List.Actions()
	}
	return append(p.List.Actions(), scrollColumns(&p.skip, len(p.view.Table.Columns))...)
}

func scrollColumns(skip *int, columns int) []widget.Action {
	return widget.Sideways("", "scroll the table's columns", func(by int) { *skip = max(min(*skip+by, columns-2), 0) })
}

func (p *state) draw(area canvas.Area, _ bool) string {
	var gauges []canvas.Line
	for _, gauge := range p.view.Gauges {
		gauges = append(gauges, Fact(gauge))
	}
	if p.view.Table != nil || len(gauges) > area.Height {
		gauges = flow(gauges, area.Width)
	}
	if p.view.Table == nil || len(p.view.Table.Rows) == 0 {
		area.Lines(gauges)
		return ""
	}
	top, area := area.Rows(min(len(gauges), max(area.Height-3, 1)))
	top.Lines(gauges)
	table := newGrid(p.view.Table, area.Width)
	heading, area := area.Rows(1)
	heading.Line(0, 0, table.heading(p.skip))
	p.Draw(area, false, func(line canvas.Area, row int) { line.Line(0, 0, table.row(row, p.skip)) })
	return p.Position()
}
