package config

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/poise-solver/poise/core/run"
)

func TestTwoWorkbenchesShareAFile(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "not", "yet")
	first, second := &Store{Folder: folder}, &Store{Folder: folder}
	const name = "a \"quoted\"\n[name]"
	settings := []run.Setting{{Name: "gap", Value: "1e-6"}, {Name: "time-limit", Value: "none"}}
	for _, err := range []error{
		first.SavePreset(NewPreset(name, "auto", nil)), second.SavePreset(NewPreset("other", "hea", nil)),
		first.SaveLook(Look{"light", true}), second.SavePreset(NewPreset(name, "lbb", settings)), first.DeletePreset("other"),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	got, err := second.Read()
	if err != nil || got.Look != (Look{"light", true}) || len(got.Presets) != 1 {
		t.Fatalf("%+v, %v", got, err)
	}
	if preset := got.Presets[0]; preset.Name != name || preset.Algorithm != "lbb" || !slices.Equal(preset.Settings(), settings) {
		t.Errorf("%+v", preset)
	}
}

func TestUnreadableFileIsNeverReplaced(t *testing.T) {
	for text, want := range map[string]string{"format = 1\ntheme = dark\n": "workbench.toml:2", "format = 2\n": "format = 1", "format = 1\nthem = 'x'\n": "workbench.toml:2"} {
		store := &Store{Folder: t.TempDir()}
		path := filepath.Join(store.Folder, fileName)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		err := store.SaveLook(Look{Theme: "light"})
		if after, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), want) || string(after) != text {
			t.Errorf("%q became %q: %v", text, after, err)
		}
	}
}
