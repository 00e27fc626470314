package cli

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/poise-solver/poise/problems"
)

func generateCommand(a *app) *cobra.Command {
	var flags modelFlags
	var seed, output string
	command := &cobra.Command{
		Use:   "generate NAME",
		Short: "Write a catalogue entry as a problem file",
		Long: "Write a generator's instance as JSON, or a fixed catalogue entry as TOML to edit.\n" +
			"`poise list` names the generators, and `poise show NAME` their parameters.",
		Example: "  poise generate nash-cournot --param firms=200 --param materials=8 --seed 3 --output market.json\n  poise generate kojshin --output mine.toml",
		RunE: func(command *cobra.Command, names []string) error {
			if len(names) != 1 {
				return errors.New("name one catalogue entry, and give its size with --param name=value; `poise list` shows the generators")
			}
			if seed != "" {
				flags.params = append(flags.params, "seed="+seed)
			}
			parameters, err := flags.parameters()
			if err != nil {
				return err
			}
			if err := checkOutput(output, nil); err != nil {
				return err
			}
			return interrupted(a.emit(output, func(w io.Writer) error { return problems.Generate(command.Context(), w, names[0], parameters) }))
		},
	}
	flags.register(command)
	command.ValidArgsFunction = completeCatalogue
	command.Flags().StringVar(&seed, "seed", "", "short for --param seed=`N`")
	outputFlag(command, &output, "write to this `file`")
	return command
}
