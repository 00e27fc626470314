package problems_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/poise-solver/poise/problems"
)

func TestAMPLFilesAreToldByTheirExtensions(t *testing.T) {
	files := fstest.MapFS{
		"A.MOD":  {Data: []byte("param n; var x {1..n}; minimize f: x[n];")},
		"A3.DAT": {Data: []byte("param n := 3;")},
		"b.toml": {},
	}
	for _, names := range [][]string{{"A.MOD", "A3.DAT"}, {"A3.DAT", "A.MOD"}} {
		problem, err := problems.Load(t.Context(), names, problems.Options{FS: files})
		if err != nil || len(problem.Variables()) != 3 || problem.About().Name != "A3" {
			t.Errorf("%v: %v, %v", names, problem, err)
		}
	}
	for want, names := range map[string][]string{
		"is a data file missing?":   {"A.MOD"},
		"name their model too":      {"A3.DAT"},
		"not part of an AMPL model": {"A.MOD", "b.toml"},
	} {
		if _, err := problems.Load(t.Context(), names, problems.Options{FS: files}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: %v", names, err)
		}
	}
}

func TestAMPLIncludesStayInTheFolder(t *testing.T) {
	base := t.TempDir()
	folder, outside := filepath.Join(base, "served"), filepath.Join(base, "outside.mod")
	write := func(path, text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Mkdir(folder, 0o700); err != nil {
		t.Fatal(err)
	}
	write(outside, "var x;")
	if err := os.Symlink(outside, filepath.Join(folder, "link.mod")); err != nil {
		t.Skip("no links here:", err)
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = root.Close() }()
	for _, text := range []string{"include link.mod;", "model ../outside.mod;", `include ..\outside.mod`, "model '" + outside + "';"} {
		write(filepath.Join(folder, "m.mod"), text)
		if _, err := problems.Load(t.Context(), []string{filepath.Join(folder, "m.mod")}, problems.Options{}); err != nil {
			t.Errorf("%s, with no confinement: %v", text, err)
		}
		if _, err := problems.Load(t.Context(), []string{"m.mod"}, problems.Options{FS: root.FS()}); err == nil || !strings.Contains(err.Error(), "cannot read") {
			t.Errorf("%s: %v", text, err)
		}
	}
}
