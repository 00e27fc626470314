package report

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// Exact spells a number with the fewest digits that read back to it. What is unknown or infinite is "".
func Exact(number float64) string {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return ""
	}
	return string(appendExact(nil, number))
}

func appendExact(text []byte, number float64) []byte {
	if math.Abs(number) < 1e15 && number == float64(int64(number)) {
		return strconv.AppendInt(text, int64(number), 10)
	}
	return strconv.AppendFloat(text, number, 'g', -1, 64)
}

// Number spells a number for people, to eight digits. What is unknown is "-".
func Number(number float64) string { return rounded(number, 8) }

func rounded(number float64, digits int) string {
	switch {
	case math.IsNaN(number):
		return "-"
	case math.IsInf(number, 1):
		return "inf"
	case math.IsInf(number, -1):
		return "-inf"
	case number == 0:
		return "0"
	}
	mantissa, exponent, found := strings.Cut(strconv.FormatFloat(number, 'g', digits, 64), "e")
	if !found {
		return mantissa
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "e" + strconv.Itoa(power)
}

// Duration spells a time to about three digits.
func Duration(span time.Duration) string {
	switch {
	case span < 999*time.Millisecond:
		return rounded(float64(span.Microseconds())/1e3, 3) + " ms"
	case span < time.Minute:
		return rounded(span.Seconds(), 3) + " s"
	}
	return span.Round(time.Second).String()
}
