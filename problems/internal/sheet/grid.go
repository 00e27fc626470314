package sheet

import (
	"context"
	"slices"
	"strings"

	"github.com/poise-solver/poise/problems/internal/source"
)

// cell is the trimmed text of a field, without its quotes.
type cell struct {
	text   string
	offset int
}

// grid splits a file into rows of cells.
type grid struct {
	ctx       context.Context
	file      *source.File
	start     int  // after any sep= line
	separator byte // a space stands for any run of spaces
	declared  bool // by a sep= line
}

func newGrid(ctx context.Context, file *source.File) grid {
	g := grid{ctx: ctx, file: file}
	line, _, _ := strings.Cut(file.Text, "\n")
	if declared, found := strings.CutPrefix(strings.ToLower(strings.Trim(line, `" `)), "sep="); found && len(declared) == 1 {
		g.start, g.separator, g.declared = len(line), declared[0], true
		return g
	}
	g.separator = guessSeparator(file.Text)
	return g
}

// guessSeparator looks at the last row with a digit, since titles may hold anything.
func guessSeparator(text string) byte {
	last := strings.LastIndexAny(text, "0123456789")
	line, _, _ := strings.Cut(text[strings.LastIndexByte(text[:last+1], '\n')+1:], "\n")
	var bare strings.Builder
	for i, part := range strings.Split(line, `"`) {
		if i%2 == 0 {
			bare.WriteString(part)
		} else {
			bare.WriteByte('0')
		}
	}
	line = strings.Trim(bare.String(), " \t")
	if separated := strings.Contains(line, ",\t") || strings.Contains(line, "\t,"); separated && !strings.Contains(line, ";") {
		return ','
	}
	for _, separator := range []byte(";\t|, ") {
		if strings.IndexByte(line, separator) >= 0 {
			return separator
		}
	}
	return ','
}

// rows calls visit with each row from an offset on, except empty rows and comments. It reuses the slice of cells.
func (g *grid) rows(at int, visit func(offset int, cells []cell) error) error {
	var cells []cell
	for text := g.file.Text; at < len(text); {
		offset, ended := at, false
		if strings.HasPrefix(text[at:], "# ") {
			line, _, _ := strings.Cut(text[at:], "\n")
			at += len(line) + 1
			continue
		}
		for cells = cells[:0]; !ended; {
			next, end, err := g.cell(at)
			if err != nil {
				return err
			}
			if next.text != "" || g.separator != ' ' {
				cells = append(cells, next)
			}
			if len(cells) > source.MaxVariables {
				return g.file.Errorf(at, "too many columns: the limit is %d", source.MaxVariables)
			}
			at, ended = end+1, end == len(text) || text[end] == '\n'
		}
		if !slices.ContainsFunc(cells, func(c cell) bool { return c.text != "" }) {
			continue
		}
		if err := visit(offset, cells); err != nil {
			return err
		}
		if err := g.ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// cell reads one field, and returns the offset of the separator or line end after it.
func (g *grid) cell(at int) (c cell, end int, err error) {
	text := g.file.Text
	for at < len(text) && text[at] != g.separator && (text[at] == ' ' || text[at] == '\t') {
		at++
	}
	end = at
	for end < len(text) && text[end] == '"' {
		length := strings.IndexByte(text[end+1:], '"')
		if length < 0 {
			return cell{}, 0, g.file.Errorf(at, "this quote is never closed")
		}
		end += length + 2
	}
	for end < len(text) && text[end] != g.separator && text[end] != '\n' {
		end++
	}
	field := strings.TrimSpace(text[at:end])
	if len(field) > 1 && field[0] == '"' && field[len(field)-1] == '"' {
		field = strings.TrimSpace(field[1 : len(field)-1])
	}
	return cell{field, at}, end, nil
}
