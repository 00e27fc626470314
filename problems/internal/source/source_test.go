package source

import (
	"math"
	"testing"
)

func TestDecode(t *testing.T) {
	for data, want := range map[string]string{
		"\xef\xbb\xbfa\r\nb\rc\r\r\nd\r\re\x1a":         "a\nb\nc\nd\n\ne",
		"\xff\xfea\x00\r\x00\n\x00=\xd8\x00\xde":        "a\n😀",
		"\x00a\x22\x64":                                 "a≤",
		"\xff\xfe\x00\x00a\x00\x00\x00\xe9\x00\x00\x00": "aé",
		"```toml\r\na\r\n```\r\n":                       "\na\n",
		"```\n```":                                      "\n",
		"caf\xe9 \x80 \x96 é":                           "café € – é",
		"":                                              "",
	} {
		if got, err := Decode("a", []byte(data)); err != nil || got.Text != want {
			t.Errorf("%q: got %v, %v", data, got, err)
		}
	}
	for _, data := range []string{"\xff\xfea", "\x1f\x8b\x08", "%PDF-1.7"} {
		if got, err := Decode("a", []byte(data)); err == nil {
			t.Errorf("%q is taken for the text %q", data, got.Text)
		}
	}
}

func TestNumber(t *testing.T) {
	for text, want := range map[string]float64{"1.": 1, " .5 ": 0.5, "1D-3": 1e-3, "２．５": 2.5, "−2": -2, "+1_000": 1000, "3 × 10^−2": 0.03, "-∞": math.Inf(-1), "1e-999": 0} {
		if got, err := Number(text); err != nil || got != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", ".", "e", "1e", "0x10", "1__0", "1,5", "1 2", "NaN", "1e999", "--1", "1-2"} {
		if got, err := Number(text); err == nil {
			t.Errorf("%q is taken for %v", text, got)
		}
	}
}

func TestNearest(t *testing.T) {
	known := []string{"capacity", "cost", "weight", "F", "b"}
	for name, want := range map[string]string{"capcity": "capacity", "wieght": "weight", "COST": "cost", "f": "F", "z": "", "colour": ""} {
		if got := Nearest(name, known); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestColumnsCountCharacters(t *testing.T) {
	file := File{Name: "a.toml", Text: "x\né = ?"}
	if got := file.Errorf(len(file.Text)-1, "bad").Error(); got != "a.toml:2:5: bad" {
		t.Error(got)
	}
}
