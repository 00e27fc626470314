package chart

import (
	"math"

	"github.com/poise-solver/poise/themes"
	"github.com/poise-solver/poise/tui/internal/canvas"
)

// dots is a bitmap of two by four dots a cell, drawn in braille.
type dots struct {
	width, height int // in dots
	bits          []uint8
	pens          []pen // the last used in each cell
}

// pen is how a figure is drawn.
type pen struct {
	role   themes.Role
	ascii  string // the cell's glyph without braille
	sparse bool   // every other dot
}

func newDots(area canvas.Area) *dots {
	cells := area.Width * area.Height
	return &dots{width: 2 * area.Width, height: 4 * area.Height, bits: make([]uint8, cells), pens: make([]pen, cells)}
}

func (d *dots) set(x, y int, p pen) {
	if x < 0 || y < 0 || x >= d.width || y >= d.height || p.sparse && (x+y)%2 == 1 {
		return
	}
	cell := y/4*(d.width/2) + x/2
	d.bits[cell] |= [4][2]uint8{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}[y%4][x%2]
	d.pens[cell] = p
}

// line draws the part of a segment that lies on the bitmap (Liang and Barsky's clipping).
func (d *dots) line(from, to Point, p pen) {
	enter, leave := 0.0, 1.0
	clip := func(start, delta, size float64) {
		if delta != 0 {
			a, b := (-0.5-start)/delta, (size-0.5-start)/delta
			enter, leave = max(enter, min(a, b)), min(leave, max(a, b))
		} else if !(start >= -0.5 && start <= size-0.5) {
			leave = -1
		}
	}
	dx, dy := to.X-from.X, to.Y-from.Y
	clip(from.X, dx, float64(d.width))
	clip(from.Y, dy, float64(d.height))
	if !(enter <= leave) {
		return
	}
	steps := math.Ceil(max(math.Abs(dx), math.Abs(dy), 1) * (leave - enter))
	for i := 0.0; i <= steps; i++ {
		t := enter + (leave-enter)*i/max(steps, 1)
		d.set(int(math.Round(from.X+t*dx)), int(math.Round(from.Y+t*dy)), p)
	}
}

func (d *dots) polyline(points []Point, p pen) {
	for i := 1; i < len(points); i++ {
		d.line(points[i-1], points[i], p)
	}
}

func (d *dots) draw(area canvas.Area) {
	for cell, bits := range d.bits {
		if bits == 0 {
			continue
		}
		glyph := d.pens[cell].ascii
		if !area.ASCII() {
			glyph = string(0x2800 + rune(bits))
		}
		area.Put(cell%area.Width, cell/area.Width, glyph, d.pens[cell].role)
	}
}
