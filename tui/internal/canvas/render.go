package canvas

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/muesli/termenv"

	"github.com/poise-solver/poise/themes"
)

const reset = "\x1b[m"

// ink is a role as the terminal is told it.
type ink struct {
	code  string
	shows bool // on a space, it differs from the screen's background
}

// Palette turns roles into escape codes. The zero value renders plain text.
type Palette struct{ inks, badges []ink }

// NewPalette reduces the theme's colours to those of the terminal's profile.
func NewPalette(theme themes.Theme, profile termenv.Profile) (p Palette) {
	base := theme.Styles()[themes.Text]
	for _, style := range theme.Styles() {
		style.Foreground = cmp.Or(style.Foreground, base.Foreground)
		style.Background = cmp.Or(style.Background, base.Background)
		p.inks = append(p.inks, newInk(style, base, profile))
		style.Reverse, style.Faint = !style.Reverse, false
		p.badges = append(p.badges, newInk(style, base, profile))
	}
	return p
}

func newInk(style, base themes.Style, profile termenv.Profile) ink {
	var codes []string
	add := func(on bool, code string) {
		if on && code != "" {
			codes = append(codes, code)
		}
	}
	add(style.Bold, "1")
	add(style.Faint, "2")
	add(style.Underline, "4")
	add(style.Reverse, "7")
	for i, name := range []string{style.Foreground, style.Background} {
		if colour := profile.Color(name); colour != nil {
			add(true, colour.Sequence(i == 1))
		}
	}
	if len(codes) == 0 {
		return ink{}
	}
	shows := style.Reverse || style.Underline || style.Background != base.Background
	return ink{"\x1b[0;" + strings.Join(codes, ";") + "m", shows}
}

func (p *Palette) ink(role themes.Role) ink {
	switch {
	case p.inks == nil:
		return ink{}
	case role&Badge != 0:
		return p.badges[role&^Badge]
	}
	return p.inks[role]
}

// Render returns the rows, with as few escape codes and spaces as will do.
func (c *Canvas) Render(palette *Palette) []string {
	rows := make([]string, c.height)
	var out []byte
	for y := range rows {
		out = c.appendRow(out[:0], c.cells[y*c.width:][:c.width], palette)
		rows[y] = string(out)
	}
	return rows
}

func (c *Canvas) appendRow(out []byte, row []cell, palette *Palette) []byte {
	if palette.ink(themes.Text).code == "" {
		for n := len(row); n > 0 && row[n-1].text == " " && !palette.ink(row[n-1].role).shows; n-- {
			row = row[:n-1]
		}
	}
	var current ink
	for x, cell := range row {
		wanted := palette.ink(cell.role)
		if wanted != current && (x == 0 || cell.text != " " || wanted.shows || current.shows) {
			out, current = append(out, cmp.Or(wanted.code, reset)...), wanted
		}
		if c.ascii && len(cell.text) != 1 {
			out = append(out, asciiFor(cell.text))
		} else {
			out = append(out, cell.text...)
		}
	}
	if current.code != "" {
		out = append(out, reset...)
	}
	return out
}

// asciiFor returns the stand-in for a glyph.
func asciiFor(glyph string) byte {
	switch r, _ := utf8.DecodeRuneInString(glyph); r {
	case '─', '╴', '╶', '–', '−':
		return '-'
	case '│', '┤':
		return '|'
	case '╭', '╮', '╰', '╯', '└', '┬', '┏', '┓', '┗', '┛':
		return '+'
	case '━', '═':
		return '='
	case '┃', '█':
		return '#'
	case '·', '╌', '░':
		return '.'
	case '╎', '┊':
		return ':'
	case '…':
		return '~'
	case '›', '→':
		return '>'
	case '‹', '←':
		return '<'
	case '↑':
		return '^'
	case '↓', '▼':
		return 'v'
	case '•':
		return 'o'
	case '◆':
		return '*'
	case '●':
		return '@'
	case '○':
		return 'O'
	}
	if glyph != "" && glyph[0] < utf8.RuneSelf {
		return glyph[0] // a letter without its accents
	}
	return '?'
}
