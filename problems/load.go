// Package problems reads problems from files and from the built-in catalogue.
package problems

import (
	"context"
	"errors"
	"hash"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/problems/internal/schema"
	"github.com/poise-solver/poise/problems/internal/source"
)

// Options says how to load. The zero value reads any file, within the stated limits.
type Options struct {
	// Parameters change the model's own, by Name and Value. A loaded problem lists those it has in its Info.
	Parameters []model.Parameter
	// FS, if not nil, is the only place that is read, includes and CSV files too. That of an os.Root also
	// keeps links from leading outside its folder.
	FS fs.FS
	// CatalogueOnly forbids reading any file.
	CatalogueOnly bool
	// MaxVariables and MaxBytes lower the limits on size, if they are positive. MaxBytes counts all the files of
	// the problem, and allows it half as many numbers, whether read or generated.
	MaxVariables, MaxBytes int
	// Digest, if not nil, is given the bytes of every file that is read, so that a later change can be noticed.
	Digest hash.Hash
}

// Load returns the valid problem that the names stand for: a TOML, JSON or .nl file, an AMPL model with its data
// files, or an entry of the catalogue. A file wins over an entry of the same name. An error names the file, the
// place and the cause, or is that of the context.
func Load(ctx context.Context, names []string, options Options) (model.Problem, error) {
	if len(names) == 0 {
		return nil, errors.New("no problem is named")
	}
	reader := source.NewReader(ctx, options.FS, options.MaxVariables, options.MaxBytes)
	reader.Digest = options.Digest
	name := names[0]
	if len(names) == 1 && (options.CatalogueOnly || !reader.Exists(name)) {
		if entry := catalogueName(name); entry != "" {
			return loadEntry(ctx, entry, options)
		}
		if options.CatalogueOnly {
			return nil, notInCatalogue(name)
		}
		if !strings.ContainsAny(name, `./\`) {
			return nil, &source.Error{File: name, Cause: "no such file or catalogue entry" + source.Suggest(name, append(catalogueNames(), reader.Siblings(name)...))}
		}
	}
	if options.CatalogueOnly {
		return nil, notInCatalogue(strings.Join(names, " "))
	}
	return read(reader, names, options.Parameters)
}

// read chooses the reader by the files' extensions.
func read(reader *source.Reader, names []string, parameters []model.Parameter) (model.Problem, error) {
	if slices.ContainsFunc(names, isAMPL) {
		return readAMPL(reader, names, parameters)
	}
	if len(names) == 1 && extension(names[0]) == ".nl" {
		return readNL(reader, names[0], parameters)
	}
	if len(names) > 1 {
		return nil, &source.Error{File: names[1], Cause: "only an AMPL model comes in several files; name one problem at a time"}
	}
	file, err := reader.ReadVerbatim(names[0])
	if err != nil {
		return nil, err
	}
	return schema.Load(reader, file, parameters)
}

func extension(name string) string { return strings.ToLower(filepath.Ext(name)) }

// IsProblemFile reports whether a file's name is that of a problem: TOML, JSON, an AMPL model or a .nl file.
// AMPL data (.dat) are a problem only together with a model.
func IsProblemFile(name string) bool {
	return slices.Contains([]string{".toml", ".json", ".mod", ".nl"}, extension(name))
}
