package ampl

import (
	"slices"

	"github.com/poise-solver/poise/problems/internal/ampl/syntax"
)

// setData reads a set's members: a list, tuples, slices, or tables of + and -.
func (d *dataReader) setData() {
	name := d.Take()
	e, s := d.target(name, true), newSet()
	var subscripts []atom
	if d.Accept("[") {
		subscripts = d.list(e.Name, "]", e.arity)
	}
	if e.checkArity(name.Pos, len(subscripts)); slices.Contains(subscripts, star) {
		syntax.Fail(name.Pos, "the subscripts of a set cannot hold a star")
	}
	cell := func(key []atom) {
		if mark := d.item(e.Name); mark.Is("+") {
			d.addMember(mark.Pos, e, s, key)
		} else if !mark.Is("-") {
			syntax.Fail(mark.Pos, "expected + or - in the table for %s, found %v", syntax.Shorten(e.Name), mark)
		}
	}
	for d.reset(e.width); !d.ended(e.Name); {
		switch at := d.Peek().Pos; {
		case d.Accept(":"):
			d.table(e.Name, cell)
		case !d.Accept("("):
			d.addMember(at, e, s, d.record(e.Name))
		case e.width > 1 && d.Accept("tr"):
			d.transpose(e.Name, cell)
		default:
			if d.readTemplate(e.Name, ")"); d.stars() == 0 {
				d.addMember(at, e, s, d.template)
				d.reset(e.width)
			}
		}
	}
	d.giveSet(name.Pos, e, subscripts, s)
}

func (d *dataReader) addMember(at syntax.Pos, e *entity, s *set, key []atom) {
	if !d.insert(at, s, key) {
		syntax.Fail(at, "%s is listed twice in %s", syntax.Shorten(d.spell(key)), syntax.Shorten(e.Name))
	}
}

func (d *dataReader) giveSet(at syntax.Pos, e *entity, subscripts []atom, s *set) {
	d.borrowed = 0
	if !d.give(e, subscripts, datum{value{set: e.adopt(at, s)}, at, false}) {
		syntax.Fail(at, "%s is given twice", d.show(e.Name, subscripts))
	}
}

// columnsData reads "param: a b := ..." and "param: SET: a b := ...", after the first colon.
func (d *dataReader) columnsData(fallback *syntax.Token) {
	first, members := d.Take(), newSet()
	var index *entity
	var columns []*entity
	if d.Accept(":") {
		index = d.target(first, true)
		index.checkArity(first.Pos, 0)
		d.reset(index.width)
	} else {
		columns = append(columns, d.target(first, false))
		d.reset(columns[0].arity)
	}
	columns = d.columns(columns, fallback)
	for firstBlock := true; !d.ended(first.Text); {
		switch at := d.Peek().Pos; {
		case d.Accept("["):
			d.readTemplate(first.Text, "]")
		case d.Accept(":"):
			columns, firstBlock = d.columns(nil, fallback), false
		case d.stars()+len(columns) == 0:
			syntax.Fail(at, "this table has no columns")
		default:
			key := d.record(first.Text)
			if index != nil && firstBlock {
				d.addMember(at, index, members, key)
			}
			for _, column := range columns {
				d.cell(column, key)
			}
		}
	}
	if index != nil {
		d.giveSet(first.Pos, index, nil, members)
	}
}

// columns reads the remaining names that head a table.
func (d *dataReader) columns(columns []*entity, fallback *syntax.Token) []*entity {
	for d.more() {
		name := d.Take()
		d.borrow(name.Pos, termBytes)
		column := d.target(name, false)
		column.checkArity(name.Pos, len(d.template))
		columns = append(columns, column)
	}
	d.Expect(":=")
	for _, column := range columns {
		d.setDefault(column, fallback)
	}
	return columns
}
