package document

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/poise-solver/poise/problems/internal/source"
)

func randomNumber(r *rand.Rand) string {
	text := []string{"", "-"}[r.IntN(2)] + strconv.Itoa(r.IntN(int(math.Pow10(r.IntN(10)))))
	if decimals := r.IntN(12); r.IntN(3) > 0 {
		text += "." + fmt.Sprintf("%019d", r.Uint64())[7:7+decimals]
	}
	if r.IntN(10) == 0 {
		text += "e" + strconv.Itoa(r.IntN(600)-320)
	}
	return text
}

func TestNumbersAreReadExactly(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	words := make([]string, 50_000)
	for i := range words {
		words[i] = randomNumber(r)
	}
	for _, comma := range []string{",", ", ", ",\n    ", " , ", ",\t"} {
		got := mustParse(t, "a.json", `{"v": [`+strings.Join(words, comma)+"]}").Get("v").Numbers
		if len(got) != len(words) {
			t.Fatalf("read %d numbers of %d", len(got), len(words))
		}
		for i, word := range words {
			if want, _ := strconv.ParseFloat(word, 64); math.Float64bits(got[i]) != math.Float64bits(want) {
				t.Fatalf("%s read as %v", word, got[i])
			}
		}
	}
}

func BenchmarkNumbers(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, next := range map[string]func() string{
		"integers": func() string { return strconv.Itoa(r.IntN(21)) },
		"decimals": func() string { return fmt.Sprint(float64(r.IntN(2001)-1000) / 1000) },
		"long":     func() string { return fmt.Sprint(r.Float64()) },
	} {
		words := make([]string, 100_000)
		for i := range words {
			words[i] = next()
		}
		file := &source.File{Text: `{"v":[` + strings.Join(words, ",") + "]}"}
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(file.Text)))
			for b.Loop() {
				if _, err := Parse(b.Context(), file, source.MaxNumbers); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
