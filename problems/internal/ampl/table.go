package ampl

import (
	"math/bits"
	"slices"
)

// tuples is a hashed list of distinct tuples of one length, in order of arrival.
type tuples struct {
	width, count int
	atoms        []atom
	slots        []int32 // open addressing; a position plus one, or 0
}

func (t *tuples) at(position int) []atom {
	return t.atoms[position*t.width : (position+1)*t.width : (position+1)*t.width]
}

// slot returns where key is recorded, or would be.
func (t *tuples) slot(key []atom) *int32 {
	var hash uint64
	for _, a := range key {
		high, low := bits.Mul64(hash^uint64(a)^uint64(a)>>32^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
		hash = high ^ low
	}
	for mask := uint64(len(t.slots) - 1); ; hash++ {
		if slot := &t.slots[hash&mask]; *slot == 0 || slices.Equal(t.at(int(*slot-1)), key) {
			return slot
		}
	}
}

// find returns the position of key, or -1.
func (t *tuples) find(key []atom) int {
	if t.count == 0 {
		return -1
	}
	return int(*t.slot(key)) - 1
}

// add returns the position of key, and whether it is new.
func (t *tuples) add(key []atom) (position int, added bool) {
	if 2*t.count >= len(t.slots) {
		t.width, t.slots = len(key), make([]int32, max(4, 2*len(t.slots)))
		for i := range t.count {
			*t.slot(t.at(i)) = int32(i + 1)
		}
	}
	slot := t.slot(key)
	if added = *slot == 0; added {
		t.atoms, t.count = append(t.atoms, key...), t.count+1
		*slot = int32(t.count)
	}
	return int(*slot) - 1, added
}

// tupleBytes is what one more tuple costs, with the slack of growing slices.
func tupleBytes(width int) int { return 16 + 12*width }

// table maps subscripts to entries.
type table[T any] struct {
	keys    tuples
	entries []T
}

func (t *table[T]) get(key []atom) (entry T, found bool) {
	if position := t.keys.find(key); position >= 0 {
		return t.entries[position], true
	}
	return entry, false
}

// put reports whether the key is new.
func (t *table[T]) put(key []atom, entry T) bool {
	position, added := t.keys.add(key)
	if added {
		t.entries = append(t.entries, entry)
	} else {
		t.entries[position] = entry
	}
	return added
}
