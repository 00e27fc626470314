//go:build unix

package sweep

import (
	"errors"
	"os"
	"syscall"
)

// lock reports false if another process holds the file. A file system without locks gives no protection.
func lock(file *os.File) bool {
	return !errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
