package pane

import (
	"math"

	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/themes"
	"github.com/poise-solver/poise/tui/internal/canvas"
	"github.com/poise-solver/poise/tui/internal/format"
)

// measuredRows is how many rows decide the widths of a table's columns, along with its last.
const measuredRows = 60

// grid is a table with its columns measured.
type grid struct {
	*run.Table
	widths []int // of the labels, then of each number
	digits int
}

// newGrid gives the numbers as many digits as the width allows.
func newGrid(table *run.Table, width int) (g grid) {
	for _, digits := range []int{7, 4} {
		g = grid{table, make([]int, max(len(table.Columns), 1)), digits}
		for i, heading := range table.Columns {
			g.widths[i] = canvas.Width(heading)
		}
		for _, row := range table.Rows[:min(len(table.Rows), measuredRows)] {
			g.measure(row)
		}
		if len(table.Rows) > 0 {
			g.measure(table.Rows[len(table.Rows)-1])
		}
		if canvas.Width(g.heading(0)[0].Text) <= width {
			break
		}
	}
	return g
}

func (g grid) measure(row run.Row) {
	g.widths[0] = max(g.widths[0], canvas.Width(row.Label))
	for i, number := range row.Numbers[:min(len(row.Numbers), len(g.widths)-1)] {
		g.widths[i+1] = max(g.widths[i+1], len(g.cell(number)))
	}
}

func (g grid) cell(number float64) string {
	if math.IsNaN(number) {
		return ""
	}
	return format.Number(number, g.digits)
}

// heading and row leave out the first skip columns of numbers.
func (g grid) heading(skip int) canvas.Line {
	text := ""
	for i, heading := range g.Columns {
		if i == 0 {
			text = canvas.PadRight(heading, g.widths[0])
		} else if i > skip {
			text += "  " + canvas.PadLeft(heading, g.widths[i])
		}
	}
	return canvas.Styled(text, themes.Muted)
}

func (g grid) row(index, skip int) canvas.Line {
	row, text := g.Rows[index], ""
	for i := skip; i < min(len(row.Numbers), len(g.widths)-1); i++ {
		text += "  " + canvas.PadLeft(g.cell(row.Numbers[i]), g.widths[i+1])
	}
	return canvas.Styled(canvas.PadRight(row.Label, g.widths[0]), themes.Bound).Add(text, themes.Text)
}
