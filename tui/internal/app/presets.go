package app

import (
	"cmp"
	"slices"
	"strings"

	"github.com/poise-solver/poise/core"
	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/tui/internal/config"
	"github.com/poise-solver/poise/tui/internal/desk"
	"github.com/poise-solver/poise/tui/internal/widget"
)

func describeSettings(algorithm string, settings []run.Setting) string {
	words := []string{algorithm}
	for _, setting := range settings {
		words = append(words, setting.Name+"="+setting.Value)
	}
	return strings.Join(words, " ")
}

// openPresets offers to save the request's settings, or to hand saved ones to use.
func (a *App) openPresets(request desk.Request, use func(name, algorithm string, settings []run.Setting)) {
	stored, err := a.Store.Read()
	if err != nil {
		a.complain(err)
		return
	}
	m := &menu{app: a, title: "Presets"}
	for _, preset := range stored.Presets {
		m.items = append(m.items, item{preset.Name, describeSettings(preset.Algorithm, preset.Settings())})
	}
	if len(m.items) == 0 {
		m.note = "None yet. Press s to save the present algorithm and settings."
	}
	m.actions = func(current int) []widget.Action {
		save := widget.On("s", "save the present settings", "", func() { a.close(); a.savePreset(request, stored.Presets) })
		if current < 0 {
			return []widget.Action{save}
		}
		preset := stored.Presets[current]
		return []widget.Action{
			widget.On("enter", "use", "", func() { a.close(); use(preset.Name, preset.Algorithm, preset.Settings()) }),
			save,
			widget.On("d", "delete", "", func() {
				a.ask("Delete the preset "+preset.Name+"?", "delete", func() { a.close(); a.report(a.Store.DeletePreset(preset.Name)) })
			}),
		}
	}
	a.open(m.at(0))
}

func (a *App) savePreset(request desk.Request, existing []config.Preset) {
	algorithm := cmp.Or(request.Algorithm, core.Auto)
	p := &prompt{app: a, title: "Name the preset", text: describeSettings(algorithm, request.Settings), input: widget.NewInput("")}
	p.accept = func(name string) {
		save := func() {
			if err := a.Store.SavePreset(config.NewPreset(name, algorithm, request.Settings)); err != nil {
				a.complain(err)
				return
			}
			a.close()
			a.say("saved the preset " + name)
		}
		if slices.ContainsFunc(existing, func(preset config.Preset) bool { return preset.Name == name }) {
			a.ask("Replace the preset "+name+"?", "replace", save)
		} else {
			save()
		}
	}
	a.open(p)
}
