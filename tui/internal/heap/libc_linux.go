//go:build cgo

package heap

import (
	"os"
	"syscall"
)

// shareMallocArena starts the program again, with the C library told to keep one arena. Where a C compiler is
// installed, `go build` links that library for the sake of package net, and it reserves 64 MB for each thread.
func shareMallocArena() {
	const setting = "MALLOC_ARENA_MAX"
	if self, err := os.Executable(); err == nil && os.Getenv(setting) == "" {
		_ = syscall.Exec(self, os.Args, append([]string{setting + "=1"}, os.Environ()...))
	}
}
