package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/themes"
	"github.com/poise-solver/poise/tui/internal/atomicfile"
	"github.com/poise-solver/poise/tui/internal/desk"
	"github.com/poise-solver/poise/tui/internal/report"
	"github.com/poise-solver/poise/tui/internal/widget"
)

// export is one thing that can be written of a run.
type export struct {
	item
	suffix string
	write  func(io.Writer, *run.Snapshot) error
}

func exports() []export {
	return []export{
		{item{"result", "JSON, as poise solve --json prints it"}, "-result.json",
			func(w io.Writer, s *run.Snapshot) error { return report.JSON(w, &s.Result) }},
		{item{"solutions", "CSV, the value of each variable"}, "-solutions.csv",
			func(w io.Writer, s *run.Snapshot) error { return report.SolutionsCSV(w, &s.Result) }},
		{item{"history", "CSV, the curves of the chart"}, "-history.csv", report.HistoryCSV},
	}
}

func (a *App) openExport(r *desk.Run) {
	if a.Served {
		a.tell("Export", fmt.Sprintf("The server writes no files. To fetch this run as JSON, run this on your own machine:\n\n  ssh HOST result %d > result.json", r.Number), themes.Text)
		return
	}
	m := &menu{app: a, title: "Export"}
	for _, export := range exports() {
		m.items = append(m.items, export.item)
	}
	m.actions = func(current int) []widget.Action {
		return []widget.Action{widget.On("enter", "choose", "", func() {
			a.close()
			chosen := exports()[current]
			name := fileStem(r.Snapshot().Problem) + chosen.suffix
			a.open(&prompt{app: a, title: "Export the " + chosen.name, text: "File name:", input: widget.NewInput(name).Selected(),
				accept: func(path string) { a.write(chosen, r.Snapshot(), path, false) }})
		})}
	}
	a.open(m.at(0))
}

// write closes the prompt only on success, so that a name that fails can be corrected.
func (a *App) write(what export, snapshot *run.Snapshot, path string, overwrite bool) {
	a.wait("writing "+path, func(context.Context) (func(), error) {
		err := atomicfile.Write(expandHome(path), overwrite, func(w io.Writer) error { return what.write(w, snapshot) })
		if errors.Is(err, fs.ErrExist) && !overwrite {
			return func() { a.ask(path+" exists. Replace it?", "replace", func() { a.write(what, snapshot, path, true) }) }, nil
		}
		return func() { a.close(); a.say("wrote " + path) }, err
	})
}

func expandHome(path string) string {
	if rest, found := strings.CutPrefix(path, "~/"); found {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	return path
}

// fileStem makes a problem's name safe as the start of a file's name in the current folder.
func fileStem(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' })
	stem := []rune(strings.Join(words, "-"))
	return cmp.Or(string(stem[:min(len(stem), 48)]), "problem")
}
