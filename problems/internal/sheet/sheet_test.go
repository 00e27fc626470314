package sheet

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/poise-solver/poise/problems/internal/source"
)

func read(text string, shape Shape) (Table, error) {
	return Read(context.Background(), &source.File{Name: "m.csv", Text: source.Plain(text)}, shape, 1000)
}

var matrices = []string{
	"1,2.5\n-3,4000\n",
	"1, 2.5\n-3,\t4000",
	"1;2,5\n−3;4000\n",
	"1;2.5\n-3;4e3\n",
	"1;2,5\n-3;4.000\n",
	"1;2,5\n-3;4\u00a0000,00\n",
	"1\t2,5\n-3\t4000\n",
	"  1   2.5\n -3  4D3\n",
	"sep=|\n1|2.5\n-3|4000\n",
	"\"1\",\"2,5\"\n\"-3\",\"4000\"\n",
	"1,2.5\n-3,\"4,000\"\n",
	"Prices; 2024 (all, final)\n\nsteel,\"coal\n(t)\"\n1,2.5\n,\n\n-3,4000\n,\n",
	"Prices;;\n;steel;coal\nfirm 1;1;2,5\nfirm 2;-3;4000\n",
	"1,2.5\n-3,4000,checked\n",
	",1,2.5,,\n,-3,4000,,\n",
	"# from a script, 12 rows\nx1,e2\n1.,2.5\n-3,+4000\n",
	",0,1\n0,1,2.5\n1,-3,4000\n",
	"\"\",\"V1\",\"V2\"\n\"1\",1,2.5\n\"2\",-3,4000\n",
}

func TestLayoutsOfOneMatrix(t *testing.T) {
	for _, text := range matrices {
		if table, err := read(text, Matrix); err != nil || fmt.Sprint(table.Rows) != "[[1 2.5] [-3 4000]]" {
			t.Errorf("%q: %v, %v", text, table.Rows, err)
		}
	}
}

func TestAColumnWithDecimalCommas(t *testing.T) {
	for text, want := range map[string]string{
		"cost\n14,5\n16\n17,25\n": "[[14.5] [16] [17.25]]",
		"14,5\n16,4\n":            "[[14.5] [16.4]]",
		"14,5\n":                  "[[14 5]]",
		"1,10\n2,20\n":            "[[1 10] [2 20]]",
		"id,cost\n7,10\n9,20\n":   "[[7 10] [9 20]]",
	} {
		if table, err := read(text, Vector); err != nil || fmt.Sprint(table.Rows) != want {
			t.Errorf("%q: %v, %v", text, table.Rows, err)
		}
	}
}

func TestNothingIsGuessed(t *testing.T) {
	for text, want := range map[string]string{
		"1,2\n3,\n":                 "m.csv:2:3: cell 2 of this row is empty",
		"1,,3\n4,5,6\n":             "m.csv:1:3: cell 2 of this row is empty",
		"1,2\n3\n4,5":               "m.csv:2:1: cell 2 of this row is empty",
		",2\n3,4\n":                 "m.csv:1:1: cell 1 of this row is empty",
		"1,O\n3,4\n":                `m.csv:1:3: "O" is not a number`,
		"x,2\n3,4\n":                `m.csv:1:1: "x" is not a number`,
		"#N/A,#N/A\n3,4\n":          `m.csv:1:1: "#N/A" is not a number`,
		"1,2\nnan,4\n":              "is NaN",
		"5%,2\n5%,4\n":              `"5%" is not a number`,
		"1.234;2\n3;4\n":            `m.csv:1:1: "1.234" is ambiguous`,
		"\"1,234\",2\n3,4\n":        "is ambiguous",
		"1.5;2\n3,5;4\n":            "both decimal points and decimal commas",
		"a,b\n":                     "m.csv: there are no numbers",
		"1,\"2\n":                   "m.csv:1:3: this quote is never closed",
		strings.Repeat("1\n", 1001): "too many numbers",
	} {
		if table, err := read(text, Matrix); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: got %v, %v, want %s", text, table.Rows, err, want)
		}
	}
}

// FuzzRead holds that a file is refused by name, or gives a full rectangle of numbers.
func FuzzRead(f *testing.F) {
	for _, text := range matrices {
		f.Add(text, false)
	}
	f.Add("cost\n14,5\n16\n", true)
	f.Fuzz(func(t *testing.T, text string, vector bool) {
		shape := Matrix
		if vector {
			shape = Vector
		}
		table, err := read(text, shape)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "m.csv:") {
				t.Fatal(err)
			}
			return
		}
		if len(table.Rows[0]) == 0 || len(table.Rows[0]) != len(table.Rows[len(table.Rows)-1]) || strings.Contains(fmt.Sprint(table.Rows), "NaN") {
			t.Fatal(table.Rows)
		}
	})
}
