package format

import (
	"math"
	"testing"
	"time"
)

func TestSpellings(t *testing.T) {
	for _, c := range [][2]string{
		{Number(2443.125, 3), "2443"}, {Number(999.7, 3), "1000"}, {Number(1.5e-7, 3), "1.5e-7"}, {Number(-2.5e12, 4), "-2.5e12"},
		{Number(math.Copysign(0, -1), 3), "0"}, {Number(math.NaN(), 3), Unknown}, {Number(math.Inf(-1), 3), "-inf"},
		{Small(1e-4), "1e-4"}, {Small(0.00123), "1.2e-3"}, {Small(0.25), "0.25"}, {Small(0), "0"},
		{Count(999), "999"}, {Count(-123456), "-123,456"}, {Count(1234567), "1,234,567"},
		{Brief(9999), "9999"}, {Brief(12345), "12.3k"}, {Brief(999_999), "1M"}, {Plural(1, "run"), "1 run"}, {Plural(0, "run"), "0 runs"},
		{Time(1500 * time.Microsecond), "1.5ms"}, {Time(61 * time.Second), "1m01s"}, {Time(90 * time.Minute), "1h30m"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
