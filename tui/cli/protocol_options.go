package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/poise-solver/poise/core"
)

// splitWords cuts at blanks outside quotes, and drops the quotes.
func splitWords(text string) []string {
	var quote rune
	return strings.FieldsFunc(strings.Map(func(r rune) rune {
		switch {
		case r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote = r
		case quote == 0 && unicode.IsSpace(r):
			return 0
		default:
			return r
		}
		return -1
	}, text), func(r rune) bool { return r == 0 })
}

// solverOptions reads words of the form key=value, or "key number" as AMPL users also write. A later one wins.
func solverOptions(words []string) (core.Options, error) {
	flags := solveFlags{algorithm: core.Auto}
	for len(words) > 0 {
		key, value, paired := strings.Cut(words[0], "=")
		key, words = settingName(key), words[1:]
		if !paired && len(words) > 0 && (key == "algorithm" || strings.IndexAny(words[0], "0123456789.") == 0) {
			value, words = words[0], words[1:]
		} else if !paired {
			value = "true"
		}
		switch value = strings.Trim(value, `"'`); key {
		case "algorithm":
			flags.algorithm = value
		case "timelimit", "timelim":
			flags.sets = append(flags.sets, "time-limit="+value)
		case "wantsol", "outlev": // every AMPL solver takes these, and they change nothing here
		default:
			flags.sets = append(flags.sets, key+"="+value)
		}
	}
	return flags.options()
}

func listSolverOptions(w io.Writer) error {
	params, err := core.AlgorithmParams(core.Auto)
	if err != nil {
		return err
	}
	var text strings.Builder
	text.WriteString("algorithm\tthe algorithm's name; its own settings are then options too\n")
	for _, param := range params {
		fmt.Fprintf(&text, "%s\t%s\n", strings.ReplaceAll(param.Name, "-", "_"), param.Help)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, text.String()); err != nil {
		return err
	}
	return table.Flush()
}
