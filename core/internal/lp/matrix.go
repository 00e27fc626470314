package lp

import "github.com/poise-solver/poise/core/internal/vec"

// matrix is row-major storage with room to grow. Its owner knows its size.
type matrix struct {
	data   []float64
	stride int
}

func (a *matrix) row(i, length int) []float64 { return a.data[i*a.stride:][:length] }

func (a *matrix) at(i, j int) *float64 { return &a.data[i*a.stride+j] }

// reserve makes room for the given size and keeps the entries.
func (a *matrix) reserve(rows, columns int) {
	if columns <= a.stride && rows*a.stride <= len(a.data) {
		return
	}
	held := 0
	if a.stride > 0 {
		held = len(a.data) / a.stride
	}
	grown := matrix{stride: a.stride}
	if columns > a.stride {
		grown.stride = (columns+columns/2)&^7 + 12 // never a power of two, which would thrash the cache
	}
	if rows > held {
		rows += rows / 2
	}
	grown.data = make([]float64, max(rows, held)*grown.stride)
	for i := range held {
		copy(grown.row(i, a.stride), a.row(i, a.stride))
	}
	*a = grown
}

// addRows adds factor*weights[t] times row which[t] to dst, for each t.
func (a *matrix) addRows(dst []float64, factor float64, weights []float64, which []int) {
	for t, i := range which {
		if w := weights[t]; w != 0 {
			vec.Axpy(factor*w, a.row(i, len(dst)), dst)
		}
	}
}

// addLeadingRows adds weights[i] times row i to dst, for each i.
func (a *matrix) addLeadingRows(dst, weights []float64) {
	for i, w := range weights {
		if w != 0 {
			vec.Axpy(w, a.row(i, len(dst)), dst)
		}
	}
}

// times sets dst to the leading block times x.
func (a *matrix) times(dst, x []float64) {
	for i := range dst {
		dst[i] = vec.Dot(a.row(i, len(x)), x)
	}
}

// addOuter adds factor*u*v' to the leading block.
func (a *matrix) addOuter(factor float64, u, v []float64) {
	for i, w := range u {
		if w != 0 {
			vec.Axpy(factor*w, v, a.row(i, len(v)))
		}
	}
}
