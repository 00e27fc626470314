// Package themes reads the workbench's colours, which are named by role. Four themes are built in, and a
// user's files can add to them or replace them.
package themes

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
)

//go:embed *.toml
var files embed.FS

// The built-in themes.
const (
	Dark         = "dark"
	Light        = "light"
	HighContrast = "high-contrast"
	Monochrome   = "monochrome"
)

// Role is what a piece of the screen is for.
type Role uint8

// The roles.
const (
	Text Role = iota // its background is that of the whole screen
	Muted
	Title
	Accent
	Border
	Focus
	Selection
	Good
	Warning
	Error
	Incumbent
	Bound
	Gap
	Mark
	Open
	Parked
	Pruned
	Population
	Tunnel
	Solution
	roleCount
)

var roleNames = [roleCount]string{
	"text", "muted", "title", "accent", "border", "focus", "selection", "good", "warning", "error",
	"incumbent", "bound", "gap", "mark", "open", "parked", "pruned", "population", "tunnel", "solution",
}

// Style is how a role is drawn. A colour is a palette index such as "75", "#rrggbb", or empty for the default.
type Style struct {
	Foreground, Background          string
	Bold, Faint, Underline, Reverse bool
}

// Theme gives each role a style.
type Theme struct {
	Name   string
	styles [roleCount]Style
}

// Styles returns the styles, indexed by Role.
func (t Theme) Styles() []Style { return t.styles[:] }

// Builtin returns the built-in themes, Dark first.
func Builtin() []Theme {
	var list []Theme
	for _, name := range []string{Dark, Light, HighContrast, Monochrome} {
		theme, err := read(files, name+".toml", nil)
		if err != nil {
			panic("themes: " + err.Error())
		}
		list = append(list, theme)
	}
	return list
}

// Load returns the built-in themes and those in the folder's .toml files, each named after its file. A file
// named like a built-in theme replaces it. Faulty files are left out and named in the error.
func Load(folder fs.FS) ([]Theme, error) {
	builtin := Builtin()
	list := slices.Clone(builtin)
	entries, err := fs.ReadDir(folder, ".")
	if errors.Is(err, fs.ErrNotExist) {
		return list, nil
	}
	for _, entry := range entries {
		if entry.IsDir() || !strings.EqualFold(path.Ext(entry.Name()), ".toml") {
			continue
		}
		theme, fault := read(folder, entry.Name(), builtin)
		if fault != nil {
			err = errors.Join(err, fault)
		} else if i := index(list, theme.Name); i >= 0 {
			list[i] = theme
		} else {
			list = append(list, theme)
		}
	}
	return list, err
}

// Find returns the named theme of the list.
func Find(list []Theme, name string) (Theme, error) {
	if i := index(list, name); i >= 0 {
		return list[i], nil
	}
	names := make([]string, len(list))
	for i, theme := range list {
		names[i] = theme.Name
	}
	return Theme{}, fmt.Errorf("unknown theme %q; the themes are %s", name, strings.Join(names, ", "))
}

func index(list []Theme, name string) int {
	return slices.IndexFunc(list, func(t Theme) bool { return strings.EqualFold(t.Name, name) })
}
