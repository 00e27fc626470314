// Package quiet stops Bubble Tea from asking the terminal for its background colour when it is imported, which
// would delay every plain command, by seconds where the terminal does not answer. It must be initialised first,
// so it imports nothing but Lip Gloss, which Bubble Tea also waits for. A test on a pseudo-terminal holds it to that.
package quiet

import "github.com/charmbracelet/lipgloss"

func init() { lipgloss.SetHasDarkBackground(true) }
