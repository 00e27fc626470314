package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/poise-solver/poise/core"
)

func convertCommand(a *app) *cobra.Command {
	var flags modelFlags
	var format, output string
	command := &cobra.Command{
		Use:     "convert FILE... | NAME --to lp",
		Short:   "Write a problem for another solver",
		Long:    "Write a problem in the LP file format, with an SOS1 set for each complementarity pair.",
		Example: "  poise convert market.json --to lp --output market.lp",
		Args:    needProblem,
		RunE: func(command *cobra.Command, names []string) error {
			if !strings.EqualFold(format, "lp") {
				return fmt.Errorf("--to must be lp, not %q", format)
			}
			if err := checkOutput(output, names); err != nil {
				return err
			}
			problem, err := a.open(command.Context(), names, &flags)
			if err != nil {
				return err
			}
			return a.emit(output, func(w io.Writer) error {
				if err := core.WriteLP(w, problem); err != nil {
					return inProblem(names, err)
				}
				return nil
			})
		},
	}
	flags.register(command)
	command.Flags().StringVar(&format, "to", "lp", "the `format`, which is lp")
	completeFlag(command, "to", cobra.FixedCompletions([]cobra.Completion{"lp"}, cobra.ShellCompDirectiveNoFileComp))
	outputFlag(command, &output, "write to this `file`")
	return command
}
