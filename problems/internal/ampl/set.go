package ampl

import (
	"math"

	"github.com/poise-solver/poise/problems/internal/ampl/syntax"
)

// set is an ordered list of members that never changes: a range, or the first size tuples of a list. Sets may
// share a list, so that adding members one at a time in a loop does not copy them each time.
type set struct {
	size       int
	list       *tuples // nil for a range
	from, step float64
	circular   bool
	slicings   map[uint32]*table[[]int32] // positions by the components that a mask selects
}

func newSet() *set { return &set{list: &tuples{}} }

// width is the length of the members. It means nothing for an empty set.
func (s *set) width() int {
	if s.list == nil {
		return 1
	}
	return s.list.width
}

func (s *set) bytes() int {
	if s.list == nil {
		return entryBytes
	}
	return 2*entryBytes + s.size*tupleBytes(s.width())
}

// member returns the member at a position, in a buffer if the set is a range.
func (s *set) member(position int, buffer *[1]atom) []atom {
	if s.list != nil {
		return s.list.at(position)
	}
	buffer[0] = numeric(s.from + float64(float64(position)*s.step))
	return buffer[:]
}

// find returns the position of a member, or -1.
func (s *set) find(key []atom) int {
	if s.size == 0 || len(key) != s.width() {
		return -1
	}
	if s.list != nil {
		if position := s.list.find(key); position < s.size {
			return position
		}
		return -1
	}
	var buffer [1]atom
	position := math.Round((key[0].number() - s.from) / s.step)
	if position >= 0 && position < float64(s.size) && s.member(int(position), &buffer)[0] == key[0] {
		return int(position)
	}
	return -1
}

// insert adds a member to a set that is being made, and reports whether it is new.
func (m *machine) insert(at syntax.Pos, s *set, key []atom) bool {
	if s.size > 0 && len(key) != s.width() {
		syntax.Fail(at, "members of one set have %d and %d components", s.width(), len(key))
	}
	if len(key) > syntax.MaxDimension {
		syntax.Fail(at, "a member has more than the limit of %d components", syntax.MaxDimension)
	}
	_, added := s.list.add(key)
	if added {
		m.borrow(at, tupleBytes(len(key)))
		s.size++
		checkSize(at, float64(s.size))
	}
	return added
}

func checkSize(at syntax.Pos, size float64) {
	if size > maxMembers {
		syntax.Fail(at, "this set has more members than the limit of %d", maxMembers)
	}
}

// copyWhere adds to a set the members of another that pass a test, if there is one.
func (m *machine) copyWhere(at syntax.Pos, to, from *set, passes func([]atom) bool) *set {
	var buffer [1]atom
	for i := range from.size {
		if m.step(at); passes == nil || passes(from.member(i, &buffer)) {
			m.insert(at, to, from.member(i, &buffer))
		}
	}
	return to
}

func (m *machine) rangeOf(r *syntax.Range) *set {
	s := &set{from: m.number(r.From), step: 1}
	to := m.number(r.To)
	if r.By != nil {
		s.step = m.number(r.By)
	}
	if s.step == 0 || math.IsInf(s.step, 0) || math.IsInf(s.from, 0) {
		syntax.Fail(r.Pos, "a range needs a finite start, and a finite step other than 0")
	}
	// The slack keeps the last member of 0..0.3 by 0.1.
	size := max(0, math.Floor((to-s.from)/s.step+1e-10)+1)
	checkSize(r.Pos, size)
	if s.size = int(size); size > 1 && (s.from+s.step == s.from || to-s.step == to) {
		syntax.Fail(r.Pos, "the step of this range is too small beside its ends")
	}
	return s
}

func (m *machine) combineSets(at syntax.Pos, op syntax.Op, a, b *set) *set {
	if op == syntax.Cross {
		return m.cross(at, a, b)
	}
	if a.size > 0 && b.size > 0 && a.width() != b.width() {
		syntax.Fail(at, "the members of these sets have %d and %d components", a.width(), b.width())
	}
	outside := func(s *set) func([]atom) bool { return func(key []atom) bool { return s.find(key) < 0 } }
	switch {
	case op == syntax.Inter:
		return m.copyWhere(at, newSet(), a, func(key []atom) bool { return b.find(key) >= 0 })
	case op == syntax.Diff:
		return m.copyWhere(at, newSet(), a, outside(b))
	case op == syntax.SymDiff:
		return m.copyWhere(at, m.copyWhere(at, newSet(), a, outside(b)), b, outside(a))
	case a.size > b.size && a.list != nil && a.list.count == a.size:
		// The shared list may outlive this statement, so its growth is charged for good.
		union := m.copyWhere(at, &set{size: a.size, list: a.list}, b, nil)
		m.keep(at, union.bytes()-a.bytes())
		return union
	}
	return m.copyWhere(at, m.copyWhere(at, newSet(), a, nil), b, nil)
}

func (m *machine) cross(at syntax.Pos, a, b *set) *set {
	checkSize(at, float64(a.size)*float64(b.size))
	product := newSet()
	var buffer [1]atom
	var key []atom
	for i := range a.size {
		for j := range b.size {
			m.step(at)
			key = append(key[:0], a.member(i, &buffer)...)
			key = append(key, b.member(j, &buffer)...)
			m.insert(at, product, key)
		}
	}
	return product
}

// isMember tests a key against a set expression, without making the set if it is a product.
func (m *machine) isMember(key []atom, of syntax.Node) bool {
	product, ok := of.(*syntax.Chain)
	if !ok || product.Op() != syntax.Cross || m.dimension(of) != len(key) {
		s := m.set(of)
		if s.size > 0 && s.width() != len(key) {
			syntax.Fail(of.At(), "the members of this set have %s, not %d", plural(s.width(), "component"), len(key))
		}
		return s.find(key) >= 0
	}
	for factor := range product.Operands {
		width := m.dimension(factor)
		if !m.isMember(key[:width], factor) {
			return false
		}
		key = key[width:]
	}
	return true
}

// stranger returns a member of s that is not in a set expression, or nil.
func (m *machine) stranger(s *set, of syntax.Node) []atom {
	belongs := func(key []atom) bool { return m.isMember(key, of) }
	if chain, ok := of.(*syntax.Chain); !ok || chain.Op() != syntax.Cross {
		whole := m.set(of)
		belongs = func(key []atom) bool { return whole.find(key) >= 0 }
	}
	var buffer [1]atom
	borrowed := m.borrowed
	for i := range s.size {
		if m.step(of.At()); !belongs(s.member(i, &buffer)) {
			return s.member(i, &buffer)
		}
		m.borrowed = borrowed
	}
	return nil
}

// slice returns the positions, rising, of the members whose components under the mask equal the key.
func (m *machine) slice(at syntax.Pos, s *set, mask uint32, key []atom) []int32 {
	slicing := s.slicings[mask]
	if slicing == nil {
		slicing = &table[[]int32]{}
		var part []atom
		for i := range s.size {
			m.step(at)
			part = part[:0]
			for k, a := range s.list.at(i) {
				if mask>>k&1 == 1 {
					part = append(part, a)
				}
			}
			positions, _ := slicing.get(part)
			slicing.put(part, append(positions, int32(i)))
		}
		if s.slicings == nil {
			s.slicings = map[uint32]*table[[]int32]{}
		}
		bytes := 8*s.size + slicing.keys.count*(32+tupleBytes(len(key)))
		if m.borrow(at, bytes); len(s.slicings) > 0 {
			m.keep(at, bytes) // one slicing is no larger than its set, but there may be many
		}
		s.slicings[mask] = slicing
	}
	positions, _ := slicing.get(key)
	return positions
}
