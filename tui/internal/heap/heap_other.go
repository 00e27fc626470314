//go:build !linux

package heap

// Room returns zero: only on Linux is a cap on address space looked for.
func Room() int64 { return 0 }
