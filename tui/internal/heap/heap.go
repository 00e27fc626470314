// Package heap suits the Go heap to a process that may last ten milliseconds, most of them spent on page faults.
// On Linux, importing it puts the first 16 MB of the heap on huge pages. It imports little, so that it is
// initialised before the packages that allocate.
package heap

// Prepared is the size of that part of the heap.
const Prepared = 16 << 20
