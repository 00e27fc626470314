package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func text(content string, failure error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return errors.Join(err, failure)
	}
}

func TestAFileIsWholeOrUnchanged(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "result")
	for _, step := range []struct {
		overwrite bool
		fill      func(io.Writer) error
		err       error
		want      string
	}{
		{false, text("one", nil), nil, "one"},
		{false, text("two", nil), fs.ErrExist, "one"},
		{true, text(strings.Repeat("x", 1<<20), io.ErrShortWrite), io.ErrShortWrite, "one"},
		{true, text("three", nil), nil, "three"},
	} {
		err := Write(path, step.overwrite, step.fill)
		data, _ := os.ReadFile(path)
		if entries, _ := os.ReadDir(folder); !errors.Is(err, step.err) || string(data) != step.want || len(entries) != 1 {
			t.Errorf("want %q and %v, got %.10q and %v, with %v", step.want, step.err, data, err, entries)
		}
	}
}

func TestAFileThatAppearsMeanwhileIsKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "result")
	err := Write(path, false, func(io.Writer) error { return os.WriteFile(path, []byte("theirs"), 0o600) })
	if data, _ := os.ReadFile(path); !errors.Is(err, fs.ErrExist) || string(data) != "theirs" {
		t.Errorf("%q, %v", data, err)
	}
}

func TestALinkAndItsFilesModeSurvive(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link)); err != nil {
		t.Skip(err)
	}
	err := Write(link, true, text("new", nil))
	if info, _ := os.Stat(target); err != nil || info.Size() != 3 || info.Mode().Perm() != 0o600 {
		t.Errorf("%v, %v", info, err)
	}
}
