// Package safe keeps users' text from acting as anything but text, on a terminal or in a spreadsheet.
package safe

import (
	"strings"
	"unicode"
)

// Text returns one line with each control character, direction override and invalid byte replaced: spacing by a
// space, and the rest by a question mark.
func Text(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case ' ' <= r && r <= '~':
			return r
		case r == '\t' || r == '\n' || r == '\r':
			return ' '
		case unicode.IsControl(r) || r == unicode.ReplacementChar || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp):
			return '?'
		}
		return r
	}, text)
}

// Lines is Text for several lines.
func Lines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Text(line)
	}
	return strings.Join(lines, "\n")
}

// Cell returns text for a CSV cell. What a spreadsheet would run as a formula gets a leading apostrophe.
func Cell(text string) string {
	text = Text(text)
	// A spreadsheet that splits at semicolons starts a cell after each.
	parts := strings.Split(text, ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, "\" \u00a0"), "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
