package cli

import (
	"errors"

	"github.com/spf13/cobra"
)

// workbenchCommand gives the bare command its job.
func workbenchCommand(_ *app, root *cobra.Command) {
	root.Args, root.ValidArgsFunction = cobra.ArbitraryArgs, completeProblems
	root.RunE = func(*cobra.Command, []string) error {
		return errors.New("the workbench needs a terminal; run `poise solve FILE` or `poise solve NAME` instead, and `poise list` for the names")
	}
}
