package document

import "strconv"

func isDigit(c byte) bool { return c-'0' < 10 }

// powersOfTen are those that a float64 holds exactly.
var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// scanNumbers reads as many standard numbers, separated by commas, as stand at text[at:] and fit in out. It
// returns their count and the end of the last. Whatever it stops at is left to the general parser.
func scanNumbers(text string, at int, out []float64) (n, end int) {
	for n < len(out) {
		number, next := scanNumber(text, at)
		if next == at || next == len(text) {
			break
		}
		c := text[next]
		if c != ',' && c != ']' && c != '\n' && c != ' ' {
			break
		}
		out[n], end = number, next
		if n++; c != ',' {
			break
		}
		for at = next + 1; at < len(text) && (text[at] == ' ' || text[at] == '\n'); {
			at++
		}
	}
	return n, end
}

// scanNumber reads a number in JSON's syntax and returns its end, which is start if there is none.
func scanNumber(text string, start int) (number float64, end int) {
	at, sign := start, 1.0
	if at < len(text) && text[at] == '-' {
		at, sign = at+1, -1
	}
	first, mantissa := at, int64(0)
	for ; at < len(text) && isDigit(text[at]); at++ {
		mantissa = 10*mantissa + int64(text[at]-'0')
	}
	whole, decimals := at-first, 0
	if whole == 0 || whole > 1 && text[first] == '0' {
		return 0, start
	}
	if at < len(text) && text[at] == '.' {
		for at++; at < len(text) && isDigit(text[at]); at++ {
			mantissa = 10*mantissa + int64(text[at]-'0')
			decimals++
		}
	}
	if at < len(text) && text[at]|0x20 == 'e' {
		for at++; at < len(text) && (isDigit(text[at]) || text[at] == '-' || text[at] == '+'); {
			at++
		}
	} else if whole+decimals < len(powersOfTen) {
		// Both operands are exact, so the quotient is correctly rounded.
		return sign * float64(mantissa) / powersOfTen[decimals], at
	}
	number, err := strconv.ParseFloat(text[start:at], 64)
	if err != nil {
		return 0, start
	}
	return number, at
}
