package generate

import (
	"runtime"
	"slices"
	"sync"

	"github.com/poise-solver/poise/problems/internal/source"
)

// gram returns RR' for an n by n matrix R of whole numbers in [least, most], which lie within 1000 of zero.
func (d *dice) gram(n, least, most int) [][]float64 {
	const block = 32 // rows held in cache while the earlier ones stream past
	width := (n + lanes - 1) / lanes * lanes
	R := slices.Collect(slices.Chunk(make([]int16, n*width), width))
	for _, row := range R {
		for j := range n {
			row[j] = int16(d.between(least, most))
		}
	}
	product := slices.Collect(slices.Chunk(source.Large[float64](n*n), n))
	var group sync.WaitGroup
	workers := min(runtime.GOMAXPROCS(0), 1+n/256)
	for worker := range workers {
		group.Go(func() {
			for first := worker * block; first < n && !d.cancelled(); first += workers * block {
				last := min(first+block, n)
				for j := range last {
					for i := max(first, j); i < last; i++ {
						entry := float64(dot(R[i], R[j]))
						product[i][j], product[j][i] = entry, entry
					}
				}
			}
		})
	}
	group.Wait()
	return product
}

// lanes divides the length of every row given to dot.
const lanes = 4

func dot(a, b []int16) int64 {
	var even, odd int64
	for b = b[:len(a)]; len(a) >= lanes && len(b) >= lanes; a, b = a[lanes:], b[lanes:] {
		even += int64(a[0])*int64(b[0]) + int64(a[2])*int64(b[2])
		odd += int64(a[1])*int64(b[1]) + int64(a[3])*int64(b[3])
	}
	return even + odd
}
