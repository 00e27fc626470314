// Package readertest runs the readers' tests that are kept as text.
//
// A line "=== title" starts a case, and the text after it is the case's main file. A line "--- name" starts
// another of its files, and "--- want" the problem or the error that reading must give.
package readertest

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/problems/internal/source"
)

// Case is one test.
type Case struct {
	Title, Want string
	Files       fstest.MapFS
}

// Cases reads a file of tests, whose main files take the given name.
func Cases(t testing.TB, path, main string) (cases []Case) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range strings.Split("\n"+strings.ReplaceAll(string(data), "\r", ""), "\n=== ")[1:] {
		title, text, _ := strings.Cut(text, "\n")
		c := Case{Title: title, Files: fstest.MapFS{}}
		for part := range strings.SplitSeq(main+"\n"+text, "\n--- ") {
			if name, body, _ := strings.Cut(part, "\n"); name == "want" {
				c.Want = strings.TrimSpace(body)
			} else {
				c.Files[name] = &fstest.MapFile{Data: []byte(body)}
			}
		}
		cases = append(cases, c)
	}
	if len(cases) == 0 {
		t.Fatalf("%s holds no cases", path)
	}
	return cases
}

// Run holds each case's outcome against what it wants.
func Run(t *testing.T, cases []Case, load func(*source.Reader) (model.Problem, error)) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Title, func(t *testing.T) {
			if got := Outcome(load(source.NewReader(t.Context(), c.Files, 0, 0))); got != c.Want {
				t.Errorf("got\n%s\nwant\n%s", got, c.Want)
			}
		})
	}
}

// Reader returns a reader of one file, within the tighter limits of a server.
func Reader(ctx context.Context, name, text string) *source.Reader {
	return source.NewReader(ctx, fstest.MapFS{name: {Data: []byte(text)}}, 10_000, 1<<20)
}

// Outcome writes out an error, or else a valid VI or MPCC.
func Outcome(problem model.Problem, err error) string {
	if err != nil {
		return err.Error()
	}
	if err := problem.Validate(); err != nil {
		return "invalid: " + err.Error()
	}
	var text strings.Builder
	variables := problem.Variables()
	show := func(e *expr.Expr) string { return e.Format(func(i int) string { return variables[i].Name }, 1000) }
	for i, v := range variables {
		fmt.Fprintf(&text, "var %s in [%g, %g]", v.Name, v.Lower, v.Upper)
		if v.Binary {
			text.WriteString(" binary")
		}
		if v.Start != 0 {
			fmt.Fprintf(&text, " := %g", v.Start)
		}
		if vi, ok := problem.(*model.VI); ok {
			text.WriteString(" with F = " + show(vi.F[i]))
		}
		text.WriteString("\n")
	}
	if p, ok := problem.(*model.MPCC); ok {
		if sense := p.Objective.Sense; sense != model.NoObjective {
			fmt.Fprintln(&text, [...]string{model.Minimize: "minimize", model.Maximize: "maximize"}[sense], show(p.Objective.Expr))
		}
		for _, c := range p.Constraints {
			fmt.Fprintf(&text, "%s: %s in [%g, %g]\n", c.Name, show(c.Body), c.Lower, c.Upper)
		}
		for _, pair := range p.Pairs {
			fmt.Fprintf(&text, "%s: %s in [%g, %g] with F = %s\n", pair.Name, show(pair.Body), pair.Lower, pair.Upper, show(pair.F))
		}
	}
	for _, notice := range problem.About().Notices {
		fmt.Fprintln(&text, "note:", notice)
	}
	return strings.TrimSpace(strings.NewReplacer(" in [-Inf, +Inf]", "", "+Inf", "Inf").Replace(text.String()))
}
