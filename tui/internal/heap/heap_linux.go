package heap

import (
	"syscall"
	"unsafe"
)

const hugePage = 2 << 20

// padding fills the rest of the huge page that the runtime has begun to use in small pages. It is never touched.
var padding []byte

// The runtime maps its heap as it grows, and advice holds only for what is mapped. The one way to make it map
// memory and hand it back untouched, short of a collection, is to outgrow a stack. Should the runtime change, all
// that is lost is the gain.
func init() {
	padding = make([]byte, 40<<10) // large enough to be placed at the heap's end
	padding = make([]byte, -(uintptr(unsafe.Pointer(&padding[0]))+uintptr(len(padding)))%hugePage)
	top := growStack[[Prepared / 2]byte](nil)
	growStack[[Prepared]byte](nil)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, (top-Prepared)&^(hugePage-1), Prepared, syscall.MADV_HUGEPAGE)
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
