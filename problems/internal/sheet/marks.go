package sheet

import (
	"errors"
	"strconv"
	"strings"

	"github.com/poise-solver/poise/problems/internal/source"
)

// marks is the evidence in a file for its decimal mark: cells such as 0,5 or 1.25, whose mark cannot be
// grouping thousands.
type marks struct{ point, comma bool }

func isDigit(c byte) bool { return c-'0' < 10 }

func (m *marks) observe(text string) {
	last := strings.LastIndexAny(text, ".,")
	if last < 0 || text[last] == '.' && m.point || text[last] == ',' && m.comma {
		return
	}
	if !numeric(cell{text: text}) || grouped(text, text[last]) {
		return
	}
	m.point, m.comma = m.point || text[last] == '.', m.comma || text[last] == ','
}

// grouped reports whether text is a whole number with the mark between its thousands.
func grouped(text string, mark byte) bool {
	groups := strings.Split(strings.TrimLeft(text, "+-"), string(mark))
	for i, group := range groups {
		if strings.Trim(group, "0123456789") != "" || len(group) > 3 || i > 0 && len(group) < 3 || i == 0 && (group == "" || group[0] == '0') {
			return false
		}
	}
	return true
}

// read converts a cell. Without evidence, semicolons go with decimal commas and other separators with points.
func (m marks) read(text string, separator byte) (float64, error) {
	decimal, other := byte('.'), byte(',')
	if m.comma && !m.point || m.comma == m.point && separator == ';' {
		decimal, other = other, decimal
	}
	if m.comma && m.point && strings.ContainsAny(text, ".,") {
		return 0, errors.New("is in a file that has both decimal points and decimal commas; use one kind")
	}
	if decimal == '.' && strings.Trim(text, "0123456789.-") == "" {
		if number, err := strconv.ParseFloat(text, 64); err == nil {
			return number, nil
		}
	}
	whole, fraction, hasFraction := strings.Cut(text, string(decimal))
	for _, mark := range []byte{other, ' ', '\''} {
		if strings.IndexByte(whole, mark) < 0 || !grouped(whole, mark) {
			continue
		}
		if mark == other && !m.comma && !m.point {
			return 0, errors.New("is ambiguous: its mark may stand for decimals or for thousands; save the file with decimal points and commas between cells")
		}
		whole = strings.ReplaceAll(whole, string(mark), "")
	}
	if strings.IndexByte(whole, other) >= 0 {
		return 0, source.ErrNotNumber
	}
	if hasFraction {
		whole += "." + fraction
	}
	return source.Number(whole)
}
