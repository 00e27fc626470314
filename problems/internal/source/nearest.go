package source

import "strings"

// Nearest returns the known name that the given one most likely misspells, or "" if none is close.
func Nearest(name string, known []string) string {
	const longest = 100
	if len(name) > longest {
		return ""
	}
	name = strings.ToLower(name)
	nearest, least := "", 2+len(name)/4
	for _, candidate := range known {
		if excess := len(candidate) - len(name); excess >= least || -excess >= least {
			continue
		}
		if d := distance(name, strings.ToLower(candidate)); d < least && d < max(len(name), len(candidate)) {
			nearest, least = candidate, d
		}
	}
	return nearest
}

// Suggest returns `; did you mean "x"?` for the end of a message, or "" if no known name is close.
func Suggest(name string, known []string) string {
	if nearest := Nearest(name, known); nearest != "" {
		return "; did you mean " + Quote(nearest) + "?"
	}
	return ""
}

// distance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func distance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			change := old[j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			row[j] = min(change, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
