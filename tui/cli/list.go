package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/poise-solver/poise/core"
	"github.com/poise-solver/poise/problems"
	"github.com/poise-solver/poise/tui/internal/report"
)

// listing is what `poise list --json` prints.
type listing struct {
	Format     int          `json:"format"`
	Problems   []listedItem `json:"problems,omitempty"`
	Algorithms []listedItem `json:"algorithms,omitempty"`
}

type listedItem struct {
	Name        string `json:"name"`
	Kind        string `json:"kind,omitempty"`
	Description string `json:"description"`
	Source      string `json:"source,omitempty"`
	Answer      string `json:"answer,omitempty"`
	Generated   bool   `json:"generated,omitempty"`
}

func listCommand(a *app) *cobra.Command {
	var asJSON bool
	topics := []string{"problems", "algorithms"}
	command := &cobra.Command{
		Use:       "list [problems | algorithms]",
		Short:     "List the catalogue and the algorithms",
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		ValidArgs: topics,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				args = topics
			}
			all := gather(slices.Contains(args, "problems"), slices.Contains(args, "algorithms"))
			if asJSON {
				return a.emit("", func(w io.Writer) error { return json.NewEncoder(w).Encode(all) })
			}
			return a.print(all.page(terminalWidth(a.stdout)))
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print the lists as one JSON object")
	return command
}

func gather(withProblems, withAlgorithms bool) listing {
	all := listing{Format: report.Format}
	if withProblems {
		for _, entry := range problems.Catalogue() {
			all.Problems = append(all.Problems, listedItem{entry.Name, entry.Kind, entry.Description, entry.Source, entry.Answer, entry.Generated})
		}
	}
	if withAlgorithms {
		all.Algorithms = []listedItem{{Name: core.Auto, Description: "the default: chooses the fastest sound method, and says why"}}
		for _, algorithm := range core.Algorithms() {
			all.Algorithms = append(all.Algorithms, listedItem{Name: algorithm.Name, Description: algorithm.Summary, Source: algorithm.Paper})
		}
	}
	return all
}

// page cuts descriptions to fit a terminal's width, if that is not zero.
func (l listing) page(width int) *report.Page {
	page := &report.Page{}
	section := func(title string, items []listedItem) {
		nameWidth, kindWidth := 0, 0
		for _, item := range items {
			nameWidth, kindWidth = max(nameWidth, len(item.Name)), max(kindWidth, len(item.Kind))
		}
		if len(items) > 0 {
			page.Linef("%s", title)
			defer page.Linef("")
		}
		for _, item := range items {
			line := []rune(fmt.Sprintf("  %-*s  %-*s%s", nameWidth, item.Name, kindWidth+min(kindWidth, 2), item.Kind, item.Description))
			if width > 40 && len(line) > width {
				line = append(line[:width-3], []rune("...")...)
			}
			page.Linef("%s", string(line))
		}
	}
	section("Problems", slices.DeleteFunc(slices.Clone(l.Problems), func(item listedItem) bool { return item.Generated }))
	section("Generators, whose size and seed are set with --param", slices.DeleteFunc(slices.Clone(l.Problems), func(item listedItem) bool { return !item.Generated }))
	section("Algorithms", l.Algorithms)
	page.Linef("For more: poise show NAME, or poise show --algorithm NAME")
	return page
}

func (a *app) print(page *report.Page) error {
	return a.emit("", func(w io.Writer) error {
		_, err := page.WriteTo(w)
		return err
	})
}
