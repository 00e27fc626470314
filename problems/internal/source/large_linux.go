package source

import "syscall"

// preferHugePages covers whole chunks of the Go heap, so the neighbours gain too. It is only advice.
func preferHugePages(address, size uintptr) {
	const chunk = 4 << 20
	first, end := address&^(chunk-1), (address+size+chunk-1)&^(chunk-1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, first, end-first, syscall.MADV_HUGEPAGE)
}
