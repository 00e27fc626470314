package generate

import (
	"runtime"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/poise-solver/poise/problems/internal/source"
)

// gram returns RR' for an n by n matrix R of whole numbers in [least, most]. Every sum is exact, so the
// order of summation does not matter.
func (d *dice) gram(n, least, most int) [][]float64 {
	const block = 16 // rows held in cache while the earlier ones stream past
	R := d.matrix(n, n, least, most, 1)
	product := slices.Collect(slices.Chunk(source.Large[float64](n*n), n))
	var group sync.WaitGroup
	workers := min(runtime.GOMAXPROCS(0), 1+n/256)
	for worker := range workers {
		group.Go(func() {
			for first := worker * block; first < n && !d.cancelled(); first += workers * block {
				last := min(first+block, n)
				for j := range last {
					for i := max(first, j); i < last; i++ {
						entry := floats.Dot(R[i], R[j])
						product[i][j], product[j][i] = entry, entry
					}
				}
			}
		})
	}
	group.Wait()
	return product
}
