package heap

import (
	"syscall"
	"unsafe"
)

const (
	hugePage = 2 << 20
	collapse = 25 // MADV_COLLAPSE, from Linux 6.1 on
)

func init() {
	if Room() == 0 {
		useHugePages()
	} else {
		shareMallocArena()
	}
}

// Room returns the bytes that a cap on address space (ulimit -v) leaves for the heap, or zero if there is no cap
// that matters.
func Room() int64 {
	const runtimeReserve, ample = 800 << 20, 64 << 30
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &limit); err != nil || limit.Cur > ample {
		return 0
	}
	return max(int64(limit.Cur)-runtimeReserve, Prepared)
}

// The runtime maps its heap as it grows, and advice holds only for what is mapped. The one way to make it map
// memory and hand it back untouched, short of a collection, is to outgrow a stack. Should the runtime change, all
// that is lost is the gain.
func useHugePages() {
	top := growStack[[Prepared / 2]byte](nil)
	growStack[[Prepared]byte](nil)
	start := (top - Prepared) &^ (hugePage - 1)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, Prepared, syscall.MADV_HUGEPAGE)
	// The runtime has begun the first huge page in small ones.
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, hugePage, collapse)
}

// growStack needs room for a result that never comes, and so a stack of twice that size. It returns an address near
// the top of that stack.
//
//go:noinline
func growStack[Result [Prepared / 2]byte | [Prepared]byte](never func() Result) uintptr {
	var local byte
	if never != nil {
		never()
	}
	return uintptr(unsafe.Pointer(&local))
}
