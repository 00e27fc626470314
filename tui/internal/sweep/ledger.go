package sweep

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/poise-solver/poise/tui/internal/atomicfile"
)

// Ledger is a sweep's file while the sweep runs. Each row is appended by one write, so whatever ends the process,
// the file holds whole rows and at most one torn line, which the next Open drops.
type Ledger struct {
	Table
	file   *os.File
	length int64
}

// Open creates the file, or takes up the rows that the same sweep left in it. Any other file is left untouched.
func Open(path string, encoding Encoding, columns []string, stamp Stamp) (*Ledger, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file, which a sweep needs in order to resume", path)
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	l := &Ledger{Table: Table{Encoding: encoding, Columns: columns}, file: file}
	if err := l.resume(stamp); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return l, nil
}

func (l *Ledger) resume(stamp Stamp) error {
	path := l.file.Name()
	if !lock(l.file) {
		return fmt.Errorf("%s is being written by another sweep; give each shard its own --output", path)
	}
	data, err := io.ReadAll(l.file)
	if err != nil {
		return err
	}
	old, length, err := Parse(path, string(data))
	if err != nil {
		return fmt.Errorf("%w; repair or remove the file, or choose another --output", err)
	}
	ours := old.Encoding == l.Encoding && l.sameColumns(old.Columns) && old.stamped(stamp)
	if old.Columns == nil {
		opening, torn := [...]string{CSV: string(CSV.header(l.Columns)), JSONLines: `{"run": `}[l.Encoding], string(data[length:])
		ours, length = strings.HasPrefix(opening, torn) || l.Encoding == JSONLines && strings.HasPrefix(torn, opening), 0
	}
	if !ours {
		return fmt.Errorf("%s is not from this sweep: the problem, grid or settings differ; remove it or choose another --output", path)
	}
	l.Rows, l.length = old.Rows, int64(length)
	if err := l.file.Truncate(l.length); err != nil || length > 0 {
		return err
	}
	return l.write(l.Encoding.header(l.Columns))
}

// Add appends a row.
func (l *Ledger) Add(row Row) error {
	err := l.write(l.Encoding.line(l.Columns, row))
	if err == nil {
		l.Rows = append(l.Rows, row)
	}
	return err
}

func (l *Ledger) write(line []byte) error {
	if _, err := l.file.WriteAt(line, l.length); err != nil {
		_ = l.file.Truncate(l.length)
		if fault := (*fs.PathError)(nil); errors.As(err, &fault) {
			err = fault.Err
		}
		return fmt.Errorf("cannot write %s: %w", l.file.Name(), err)
	}
	l.length += int64(len(line))
	return nil
}

// Close ends the writing. A finished sweep's file is rewritten in the order of the runs.
func (l *Ledger) Close(finished bool) error {
	l.Sort()
	if err := errors.Join(l.file.Sync(), l.file.Close()); err != nil || !finished {
		return err
	}
	return atomicfile.Write(l.file.Name(), true, l.Write)
}

// Stream writes rows in the order of their runs as they become ready, for a pipe.
type Stream struct {
	Table
	out     io.Writer
	due     []int
	waiting map[int]Row
}

// NewStream expects a row for each of the runs.
func NewStream(out io.Writer, encoding Encoding, columns []string, runs []int) *Stream {
	return &Stream{Table{Encoding: encoding, Columns: columns}, out, runs, map[int]Row{}}
}

// Add writes the row once all earlier ones are written.
func (s *Stream) Add(row Row) error {
	s.waiting[row.Run()] = row
	return s.flush(false)
}

// Close writes the rows that still wait for an earlier one.
func (s *Stream) Close(bool) error { return s.flush(true) }

func (s *Stream) flush(all bool) error {
	for ; len(s.due) > 0; s.due = s.due[1:] {
		row, ready := s.waiting[s.due[0]]
		if !ready && !all {
			break
		}
		if !ready {
			continue
		}
		line := s.Encoding.line(s.Columns, row)
		if len(s.Rows) == 0 {
			line = append(s.Encoding.header(s.Columns), line...)
		}
		if _, err := s.out.Write(line); err != nil {
			s.due = nil
			return err
		}
		s.Rows = append(s.Rows, row)
		delete(s.waiting, row.Run())
	}
	return nil
}
