package document

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/poise-solver/poise/problems/internal/source"
)

func parse(name, text string) (*Value, error) {
	return Parse(context.Background(), &source.File{Name: name, Text: text}, 1<<20)
}

func mustParse(t *testing.T, name, text string) *Value {
	t.Helper()
	root, err := parse(name, text)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return root
}

// native converts to the types that the standard decoders return.
func native(v *Value) any {
	list := []any{}
	switch v.Kind {
	case Null:
		return nil
	case Bool:
		return v.Number == 1
	case Number:
		return v.Number
	case String:
		return v.Text
	case Table:
		table := map[string]any{}
		for _, item := range v.Items {
			table[item.Key] = native(item)
		}
		return table
	}
	for _, number := range v.Numbers {
		list = append(list, number)
	}
	for _, item := range v.Items {
		list = append(list, native(item))
	}
	return list
}

// canonical spells a decoded value with sorted keys, trimmed as ours are, and with every number a float.
func canonical(t *testing.T, value any) string {
	var tidy func(any) any
	tidy = func(value any) any {
		switch v := value.(type) {
		case int64:
			return float64(v)
		case float64:
			return max(min(v, math.MaxFloat64), -math.MaxFloat64) + 0
		case []any:
			for i := range v {
				v[i] = tidy(v[i])
			}
		case map[string]any:
			table := map[string]any{}
			for key, item := range v {
				table[strings.TrimSpace(key)] = tidy(item)
			}
			return table
		}
		return value
	}
	text, err := json.Marshal(tidy(value))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

var standardTOML = []string{
	"a = 1\nb = -2.5e3 # note\nc = true\nd = +1_000\ne = inf\n",
	"s = \"tab\\t\\u00e9\\U0001F600 \\\"q\\\"\"\nl = 'C:\\dir'\nempty = \"\"\n",
	"m = \"\"\"\nfirst\\\n   second \"x\" \"\"\"\"\nr = '''\nraw \\n'''\n",
	"v = [1, 2, # two\n 3,]\nm = [[1, 2], [], ['a', 3]]\nt = {x = 1, y.z = [2]}\n",
	"[a.b]\nx = 1\n[a]\n\"quoted key\" = 2\n[[p]]\nn = 1\n[p.sub]\nk = 0\n[[p]]\nn = 2\n",
}

var standardJSON = []string{
	`{"a": 1, "b": [1.5e-3, -0.25, 1E+2], "c": null, "d": [true, "x", [], {}]}`,
	`{"s": "\ud83d\ude00 \/ \b\f\n\r\t \ud800 \u00e9", "m": [[1,2],[3,4]]}`,
	"\n{\n\"v\"\n:\n[\n1\n,\n12345678,1234567,0.1234567,-123456.7,0,0.0,10\n]\n}\n",
}

func TestAgreesWithTheStandardDecoders(t *testing.T) {
	for _, text := range standardTOML {
		agree(t, "a.toml", text, toml.Unmarshal, true)
	}
	for _, text := range standardJSON {
		agree(t, "a.json", text, json.Unmarshal, true)
	}
}

func agree(t *testing.T, name, text string, decode func([]byte, any) error, must bool) {
	var want map[string]any
	root, err := parse(name, text)
	if err = errors.Join(err, decode([]byte(text), &want)); err != nil {
		if must {
			t.Errorf("%q: %v", text, err)
		}
		return
	}
	if got, want := canonical(t, native(root)), canonical(t, want); got != want {
		t.Errorf("%q:\n got %s\nwant %s", text, got, want)
	}
}

// FuzzParse holds that no text panics, that every fault has a file, and that what a standard decoder also reads
// means the same.
func FuzzParse(f *testing.F) {
	for _, text := range append(standardTOML, standardJSON...) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := source.Decode("a", []byte(string(data)))
		if err != nil {
			return
		}
		text := file.Text
		root, err := parse("a", text)
		if fault := (*source.Error)(nil); err != nil && (!errors.As(err, &fault) || fault.File != "a") {
			t.Fatalf("a fault without its file: %v", err)
		}
		if err != nil {
			return
		}
		for _, item := range root.Items {
			if offset := EntryOffset(file, item, item.Len()-1); offset >= len(text) {
				t.Fatalf("an entry at %d of %d", offset, len(text))
			}
		}
		agree(t, "a.toml", text, toml.Unmarshal, false)
		agree(t, "a.json", text, json.Unmarshal, false)
	})
}

func TestTakesWhatPeopleType(t *testing.T) {
	const want = `{"s":"x","v":[1,0.5,0.001,-2,3,2000]}`
	for _, text := range []string{
		"s = “x”\nv = [1., .5, 1D-3, −2,\u00a0+3, 2×10^3]",
		"\ts\t=\t‘x’\n\u00a0v\u00a0=\u00a0[1,0.5,1e-3,–2,3,2E3,]\u200b",
		"// note\n{'s': 'x', /* note */ “v”: [1., .5, 1d-3, -2, 3, 2000,],}",
	} {
		if got := canonical(t, native(mustParse(t, "a", text))); got != want {
			t.Errorf("%q: got %s", text, got)
		}
	}
}

func TestFaultsNameThePlaceAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "a: the file is empty",
		"x = 1\ny = 2\nx = 3":                  `a:3:1: duplicate key "x"; it was first given on line 1`,
		`{"x": 1, "x": 2}`:                     `a:1:10: duplicate key "x"`,
		"[t]\n[t]":                             `a:2:2: duplicate key "t"`,
		"x = 1\nx.y = 2":                       `a:2:1: duplicate key "x"`,
		"x = [1, 2":                            "a:1:5: x: this bracket is never closed",
		"x = [1, 2\ny = 3":                     `a:2:1: x: expected a comma or ], found "y"`,
		"x = [1,,2,3,4,5,6,7,8]":               "a:1:8: x: an entry is missing",
		"x = [1, nan]":                         `a:1:9: x: "nan" is NaN`,
		"x = [1e999]":                          `a:1:6: x: "1e999" is too large`,
		"x = [1,000,2,3,4,5,6,7]":              `a:1:8: x: "000" starts with a zero`,
		"x = [1.2.3,4,5,6,7,8,9]":              `a:1:6: x: "1.2.3" is not a number`,
		"x = 1,5":                              "a:1:6: a comma in a number",
		"kind = vi":                            `a:1:8: kind: "vi" is not a number; text and formulas need quotes`,
		"é = \"open\nx = 1":                    "a:1:5: é: this quote is not closed",
		`x = "C:\data"`:                        "a:1:8: x: unknown escape",
		"x 1":                                  `a:1:3: expected = after the key "x"`,
		`{"x": 1} {`:                           "a:1:10: expected the end of the file",
		`{"x": 1 "y": 2}`:                      "a:1:9: expected a comma or }",
		"x = " + strings.Repeat("[", 100_000):  "nested too deeply",
		strings.Repeat("a.", 100_000) + "a =1": "nested too deeply",
	} {
		if _, err := parse("a", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestLimitsAndCancellation(t *testing.T) {
	numbers := &source.File{Text: "x = [" + strings.Repeat("1,", 2000) + "]"}
	texts := &source.File{Text: "x = [" + strings.Repeat("'',", 2000) + "]"}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, file := range []*source.File{numbers, texts} {
		if _, err := Parse(t.Context(), file, 1000); err == nil || !strings.Contains(err.Error(), "the limit is 1000") {
			t.Errorf("past the limit: %v", err)
		}
		if _, err := Parse(ctx, file, 10_000); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled: %v", err)
		}
	}
}

func TestEntryOffset(t *testing.T) {
	file := &source.File{Text: "x = [ 1, # a, b\n  −2 ,/* , */3]"}
	if got := file.Text[EntryOffset(file, mustParse(t, "", file.Text).Get("x"), 2):]; got != "3]" {
		t.Errorf("the third entry is at %q", got)
	}
}
