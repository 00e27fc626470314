//go:build !linux

package source

func preferHugePages(_, _ uintptr) {}
