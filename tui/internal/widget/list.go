package widget

import (
	"math"
	"slices"
	"strings"

	"github.com/poise-solver/poise/themes"
	"github.com/poise-solver/poise/tui/internal/canvas"
	"github.com/poise-solver/poise/tui/internal/format"
)

// Motion is what the arrow keys do to a List.
type Motion uint8

// The motions.
const (
	Scroll Motion = iota // move the view
	Select               // move a cursor
	Follow               // move the view, which otherwise stays at the end
)

const columnGap = 2

// List scrolls and filters rows that it does not hold, and draws only those in view.
type List struct {
	Motion Motion
	// ColumnWidth, if set, lets rows that do not fit run on into further columns of at least this width.
	ColumnWidth int

	count int
	text  func(row int) string // what the filter searches; nil for no filter

	cursor, top, height int // among the rows that pass
	detached            bool

	filter  *Input
	editing bool
	query   string // for which matches was made
	matches []int
}

// SetRows says how many rows there are, and what the filter reads of each. text may be nil.
func (l *List) SetRows(count int, text func(row int) string) {
	l.count, l.text = count, text
	l.search()
}

func (l *List) search() {
	l.matches = l.matches[:0]
	words := strings.Fields(strings.ToLower(l.query))
	for row := 0; row < l.count && l.query != ""; row++ {
		text := strings.ToLower(l.text(row))
		if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) }) {
			l.matches = append(l.matches, row)
		}
	}
}

// Len returns the number of rows that pass the filter.
func (l *List) Len() int {
	query := ""
	if l.filter != nil && l.text != nil {
		query = strings.TrimSpace(l.filter.Text())
	}
	if query != l.query {
		current := l.row(l.cursor)
		l.query, l.cursor, l.top = query, 0, 0
		if l.search(); query == "" {
			l.cursor = max(current, 0)
		}
	}
	if l.query == "" {
		return l.count
	}
	return len(l.matches)
}

func (l *List) row(position int) int {
	switch {
	case l.query == "" && position < l.count:
		return position
	case position < len(l.matches):
		return l.matches[position]
	}
	return -1
}

// Current returns the row under the cursor, or -1.
func (l *List) Current() int {
	l.settle()
	return l.row(l.cursor)
}

// MoveTo clears the filter and goes to a row.
func (l *List) MoveTo(row int) {
	l.filter, l.editing = nil, false
	l.Len()
	l.cursor, l.top = max(row, 0), 0
}

// Move goes up or down by some rows.
func (l *List) Move(by int) {
	if l.settle(); l.Motion == Select {
		l.cursor += by
	} else {
		l.top += by
		l.detached = l.top < l.Len()-l.height
	}
	l.settle()
}

func (l *List) settle() {
	count := l.Len()
	l.cursor = max(min(l.cursor, count-1), 0)
	if l.Motion == Select && l.height > 0 {
		l.top = max(min(l.top, l.cursor), l.cursor-l.height+1)
	} else if l.Motion == Follow && !l.detached {
		l.top = count
	}
	l.top = max(min(l.top, count-l.height), 0)
}

// Scrolled reports whether a list that follows its end has been moved away from it.
func (l *List) Scrolled() bool { return l.detached }

// Typing returns the filter while it is being typed.
func (l *List) Typing() *Input {
	if l.editing {
		return l.filter
	}
	return nil
}

// KeepFilter ends the typing of the filter.
func (l *List) KeepFilter() {
	if l.editing = false; l.filter != nil && l.filter.Text() == "" {
		l.filter = nil
	}
}

// Actions lists the keys for moving and filtering.
func (l *List) Actions() []Action {
	drop := func() { l.filter, l.editing = nil, false }
	if l.editing {
		return []Action{
			On("enter", "keep filter", "", l.KeepFilter),
			On("esc", "clear", "", drop),
			On("down", "move", "", func() { l.Move(1) }).Shown("↑↓"),
			On("up", "", "", func() { l.Move(-1) }),
		}
	}
	var actions []Action
	if l.filter != nil {
		actions = append(actions, On("esc", "clear filter", "clear the filter", drop))
	}
	if l.text != nil {
		actions = append(actions, On("/", "filter", "filter the rows", func() { l.filter, l.editing = NewInput(l.query), true }))
	}
	return append(append(actions, Vertical("", "move; also j and k", l.Move)...),
		On("pgdown ctrl+d", "", "move by a page", func() { l.Move(max(l.height-1, 1)) }).Shown("pgup/dn"),
		On("pgup ctrl+u", "", "", func() { l.Move(-max(l.height-1, 1)) }),
		On("g home", "", "go to the first or last row", func() { l.Move(-math.MaxInt32 / 2) }).Shown("g G"),
		On("G end", "", "", func() { l.Move(math.MaxInt32 / 2) }),
	)
}

// Draw calls paint for each row in view. A cursor takes the first two columns, and is a bar when focused.
func (l *List) Draw(area canvas.Area, focused bool, paint func(line canvas.Area, row int)) {
	if l.filter != nil {
		var prompt canvas.Area
		prompt, area = area.Rows(1)
		prompt.Put(0, 0, "/", themes.Accent)
		if _, field := prompt.Columns(1); l.editing {
			l.filter.Draw(field)
		} else {
			field.Text(0, 0, l.filter.Text(), themes.Accent)
		}
		if l.Len() == 0 {
			area.Notice("nothing matches", themes.Muted)
		}
	}
	columns := 1
	if l.ColumnWidth > 0 {
		columns = max((area.Width+columnGap)/(l.ColumnWidth+columnGap), 1)
	}
	l.height = area.Height * columns
	l.settle()
	for y, pitch := 0, (area.Width+columnGap)/columns; y < min(l.height, l.Len()-l.top); y++ {
		line := area.Sub(y/area.Height*pitch, y%area.Height, pitch-columnGap, 1)
		if l.Motion != Select {
			paint(line, l.row(l.top+y))
			continue
		}
		_, rest := line.Columns(2)
		if paint(rest, l.row(l.top+y)); l.top+y == l.cursor {
			if line.Put(0, 0, "›", themes.Accent); focused {
				line.Tint(themes.Selection)
			}
		}
	}
}

// Position says where the view is, if there is more than it shows.
func (l *List) Position() string {
	count := l.Len()
	if count <= l.height || l.height == 0 {
		return ""
	}
	at := format.Count(int64(l.cursor + 1))
	if l.Motion != Select {
		at = format.Count(int64(l.top+1)) + "-" + format.Count(int64(l.top+l.height))
	}
	return at + " of " + format.Count(int64(count))
}

// Page is a List of text that is laid out again only when its width or its subject changes.
type Page struct {
	List
	compose func(width int) []canvas.Line
	lines   []canvas.Line
	width   int
}

// Set gives the page new text, and keeps the place.
func (p *Page) Set(compose func(width int) []canvas.Line) { p.compose, p.width = compose, -1 }

// Draw writes the lines in view.
func (p *Page) Draw(area canvas.Area) {
	if p.compose != nil && p.width != area.Width {
		p.width, p.lines = area.Width, p.compose(area.Width)
		p.SetRows(len(p.lines), nil)
	}
	p.List.Draw(area, false, func(line canvas.Area, row int) { line.Line(0, 0, p.lines[row]) })
}
