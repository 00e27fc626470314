package sweep

import (
	"bytes"
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/tui/internal/report"
	"github.com/poise-solver/poise/tui/internal/safe"
)

// Encoding is the form of a sweep's file.
type Encoding uint8

// The encodings.
const (
	CSV Encoding = iota
	JSONLines
)

// Row is the cells of one run: its number, the axes, the outcome, some variables, and last the sweep's Stamp.
// An empty cell is unknown.
type Row []string

// Run returns the row's number in the grid.
func (r Row) Run() int {
	number, _ := strconv.Atoi(r[0])
	return number
}

// Stamp returns the mark of the sweep that the row belongs to.
func (r Row) Stamp() Stamp { return Stamp(r[len(r)-1]) }

// Stamp is "v1-RUNS-HASH": the version of the rows' format, the size of the grid, and a hash of all that
// decides the results. It keeps rows of different sweeps apart.
type Stamp string

// NewStamp hashes the grid with a description of the problem and the fixed settings.
func NewStamp(grid Grid, description string) Stamp {
	hash := sha256.Sum256(fmt.Appendf(nil, "%q %q", grid, description))
	return Stamp(fmt.Sprintf("v1-%d-%x", grid.Size(), hash[:6]))
}

// Runs returns the size of the grid, or zero if the stamp is not of this version.
func (s Stamp) Runs() int {
	parts := strings.Split(string(s), "-")
	if len(parts) != 3 || parts[0] != "v1" {
		return 0
	}
	if runs, _ := strconv.Atoi(parts[1]); runs > 0 && runs <= MaxRuns {
		return runs
	}
	return 0
}

func outcomeColumns() []string {
	return strings.Fields("status stop objective bound solutions complete residual method nodes evaluations seconds error")
}

// Columns names the cells of a row. A name that is taken gets a prefix.
func Columns(grid Grid, variables []string) []string {
	taken := map[string]bool{"run": true, "sweep": true}
	for _, name := range outcomeColumns() {
		taken[name] = true
	}
	unique := func(prefix, name string) string {
		for name = safe.Text(name); taken[name]; {
			name = prefix + name
		}
		taken[name] = true
		return name
	}
	columns := []string{"run"}
	for _, axis := range grid {
		columns = append(columns, unique("over.", axis.Name))
	}
	columns = append(columns, outcomeColumns()...)
	for _, name := range variables {
		columns = append(columns, unique("value.", name))
	}
	return append(columns, "sweep")
}

// NewRow records a run, with the named variables of its best solution.
func NewRow(number int, point []string, r *run.Result, variables []string, stamp Stamp) Row {
	residual, values := math.NaN(), make([]string, len(variables))
	if len(r.Solutions) > 0 {
		residual = r.Solutions[0].Residual
		for i, name := range variables {
			if j := slices.Index(r.Names, name); j >= 0 {
				values[i] = report.Exact(r.Solutions[0].Values[j])
			}
		}
	}
	return slices.Concat(Row{strconv.Itoa(number)}, point, Row{
		string(r.Status), string(r.Stop), report.Exact(r.Objective), report.Exact(r.Bound),
		strconv.Itoa(len(r.Solutions)), strconv.FormatBool(r.Complete), report.Exact(residual), r.Algorithm,
		strconv.FormatInt(r.Nodes, 10), strconv.FormatInt(r.Evaluations, 10), report.Exact(float64(r.Elapsed.Microseconds()) / 1e6), safe.Text(r.Error),
	}, values, Row{string(stamp)})
}

func isNumber(cell string) bool {
	number, err := strconv.ParseFloat(cell, 64)
	return err == nil && report.Exact(number) == cell
}

// header returns what comes before the first row.
func (e Encoding) header(columns []string) []byte {
	if e == JSONLines {
		return nil
	}
	return e.line(columns, columns)
}

// line returns a row with its line feed. It holds no other, so a file can only be torn in its last line.
func (e Encoding) line(columns []string, row Row) []byte {
	if e == CSV {
		cells := slices.Clone(row)
		for i, cell := range cells {
			if !isNumber(cell) {
				cells[i] = safe.Cell(cell)
			}
		}
		var line bytes.Buffer
		_ = csv.NewWriter(&line).WriteAll([][]string{cells}) // a buffer cannot fail
		return line.Bytes()
	}
	line, separator := []byte(nil), "{"
	for i, cell := range row {
		line, separator = append(report.AppendString(append(line, separator...), columns[i]), ": "...), ", "
		switch {
		case cell == "":
			line = append(line, "null"...)
		case isNumber(cell) || cell == "true" || cell == "false":
			line = append(line, cell...)
		default:
			line = report.AppendString(line, cell)
		}
	}
	return append(line, "}\n"...)
}

// parseCSV undoes line, except for the apostrophes that guard a cell.
func parseCSV(line string) (Row, error) {
	cells, err := csv.NewReader(strings.NewReader(line)).Read()
	if fault := (*csv.ParseError)(nil); errors.As(err, &fault) {
		err = fault.Err
	}
	return cells, err
}

func parseJSON(line string) (columns []string, row Row, err error) {
	errShape := errors.New("expected one JSON object of numbers and texts")
	decoder := json.NewDecoder(strings.NewReader(line))
	decoder.UseNumber()
	if opening, err := decoder.Token(); err != nil || opening != json.Delim('{') || !json.Valid([]byte(line)) {
		return nil, nil, errShape
	}
	for decoder.More() {
		key, _ := decoder.Token() // the line is valid
		value, _ := decoder.Token()
		if _, nested := value.(json.Delim); nested {
			return nil, nil, errShape
		}
		if value == nil {
			value = ""
		}
		columns, row = append(columns, fmt.Sprint(key)), append(row, fmt.Sprint(value))
	}
	return columns, row, nil
}
