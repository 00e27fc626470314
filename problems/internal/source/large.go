package source

import "unsafe"

// Large is make for a slice that is about to be filled. Faulting in small pages takes longer than parsing their
// contents, so it asks the system for huge ones where that pays.
func Large[T byte | float64](n int) []T {
	const worthwhile = 256 << 10
	slice := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(slice[0]); size >= worthwhile {
		preferHugePages(uintptr(unsafe.Pointer(&slice[0])), size)
	}
	return slice
}
