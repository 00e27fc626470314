//go:build !cgo

package heap

func shareMallocArena() {}
