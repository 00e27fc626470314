package desk

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/poise-solver/poise/problems"
)

// Entry is a subfolder or a problem file. Its path has forward slashes, and starts where the workbench did.
type Entry struct {
	Path   string
	Folder bool
}

// List returns the way up if there is one, the problem files, then the subfolders. Links that lead nowhere,
// or out of a confined shelf, are left out.
func (s Shelf) List(folder string) (entries []Entry, err error) {
	if s.Options.CatalogueOnly {
		return nil, nil
	}
	if s.Options.FS == nil && !atTop(folder) || folder != "." && s.Options.FS != nil {
		entries = append(entries, Entry{path.Join(folder, ".."), true})
	}
	listing, err := s.readDir(folder)
	var folders []Entry
	for _, item := range listing {
		name, mode := path.Join(folder, item.Name()), item.Type()
		if mode&fs.ModeSymlink != 0 {
			if info, err := s.stat(name); err == nil {
				mode = info.Mode()
			}
		}
		switch {
		case strings.HasPrefix(item.Name(), "."):
		case mode.IsDir():
			folders = append(folders, Entry{name, true})
		case mode.IsRegular() && (problems.IsProblemFile(name) || strings.EqualFold(path.Ext(name), ".dat")):
			entries = append(entries, Entry{Path: name})
		}
	}
	return append(entries, folders...), err
}

func atTop(folder string) bool {
	absolute, err := filepath.Abs(folder)
	return err != nil || filepath.Dir(absolute) == absolute
}

func (s Shelf) readDir(folder string) ([]fs.DirEntry, error) {
	if s.Options.FS == nil {
		return os.ReadDir(folder)
	}
	return fs.ReadDir(s.Options.FS, folder)
}

func (s Shelf) stat(name string) (fs.FileInfo, error) {
	if s.Options.FS == nil {
		return os.Stat(name)
	}
	return fs.Stat(s.Options.FS, name)
}

// Companions returns the files that make one problem with the given one. An AMPL model takes the data file of
// its own name. A data file takes the model whose name starts its own, or else the folder's only model.
func Companions(file string, folder []Entry) []string {
	stem, extension := split(file)
	var models []string
	for _, entry := range folder {
		switch other, kind := split(entry.Path); {
		case entry.Folder:
		case extension == ".mod" && kind == ".dat" && other == stem:
			return []string{file, entry.Path}
		case extension == ".dat" && kind == ".mod":
			models = append(models, entry.Path)
		}
	}
	if len(models) > 1 {
		models = slices.DeleteFunc(models, func(model string) bool {
			other, _ := split(model)
			return !strings.HasPrefix(stem, other)
		})
	}
	if len(models) == 0 {
		return []string{file}
	}
	return []string{slices.MaxFunc(models, func(a, b string) int { return len(a) - len(b) }), file}
}

func split(file string) (stem, extension string) {
	extension = path.Ext(file)
	return strings.TrimSuffix(file, extension), strings.ToLower(extension)
}
