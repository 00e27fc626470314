package syntax

// Meaning is what the parser needs to know about a name.
type Meaning uint8

// The meanings.
const (
	Undeclared Meaning = iota
	Scalar             // a parameter without subscripts
	Other
)

// Parser reads one statement at a time, so that each can be carried out before the next is read.
type Parser struct {
	Scanner
	// Declared tells what the statements carried out so far have made of a name.
	Declared func(name string) Meaning

	inData    bool // set, param and var give data
	afterData bool // a command has come since the last data statement
	scope     []Dummy
	refs      []*Ref
	depth     int
}

// NewParser returns a parser at the start of a model, or of a data file.
func NewParser(file, text string, data bool, declared func(name string) Meaning) *Parser {
	return &Parser{Scanner: Scanner{cursor: start(file, text)}, Declared: declared, inData: data}
}

// ParseFormula parses text as one expression, in which names may be primed.
func ParseFormula(text string, declared func(name string) Meaning, count func(Pos, bool)) Node {
	p := NewParser("", text, false, declared)
	p.formula, p.Count = true, count
	formula := p.expression(levelOr)
	if next := p.Peek(); next.Kind == Word || next.Is("(") {
		Fail(next.Pos, "expected an operator before %v; a product is written with *", next)
	} else if next.Kind != EOF {
		unexpected(next, "an operator")
	}
	return formula
}

// enter opens one level of nesting, and returns what leave needs.
func (p *Parser) enter(at Pos) int {
	if p.depth++; p.depth > maxNesting {
		Fail(at, "nesting is deeper than the limit of %d", maxNesting)
	}
	return p.depth - 1
}

func (p *Parser) leave(depth int) { p.depth = depth }

// Next returns the next statement, or nil at the end. After a *Data, the caller reads tokens up to and
// including the semicolon: their meaning depends on the dimensions of what they fill.
func (p *Parser) Next() Statement {
	p.data, p.refs = false, nil
	for p.Accept(";") {
	}
	switch word := p.Peek(); {
	case word.Kind == EOF:
		return nil
	case p.inData && (word.Is("set") || word.Is("param") || word.Is("var")):
		p.Take()
		if name := p.Peek(); p.afterData && name.Kind == Word && p.Declared(name.Text) == Undeclared && name.Text != "default" {
			p.inData = false
			return p.declaration(word)
		}
		p.data, p.afterData = true, false
		return &Data{word}
	}
	p.afterData = true
	return p.statement(true)
}

// statement parses a command or, at the top level, a declaration.
func (p *Parser) statement(top bool) Statement {
	defer p.leave(p.enter(p.Peek().Pos))
	defer p.closeScope(len(p.scope))
	if at := p.Peek().Pos; p.Accept("{") {
		return p.block(at)
	}
	word := p.Take()
	switch {
	case word.Is(";"):
		return &Block{Pos: word.Pos}
	case word.Kind != Word:
		unexpected(word, "a statement")
	}
	if command := p.command(word, top); command != nil {
		return command
	}
	if !top && (declares(word.Text) || p.Peek().Is(":")) {
		Fail(word.Pos, "declarations (%v) are not supported inside for or if", word)
	}
	return p.declaration(word)
}

func (p *Parser) block(at Pos) Statement {
	block := &Block{Pos: at}
	for !p.Accept("}") {
		if p.Peek().Kind == EOF {
			Fail(at, "this { is never closed")
		}
		block.Body = append(block.Body, p.statement(false))
	}
	return block
}

// end consumes a statement's semicolon, which the last one in a block may lack.
func (p *Parser) end() {
	if !p.Peek().Is("}") {
		p.finish(";")
	}
}

func (p *Parser) name(of string) Token {
	if next := p.Peek(); next.Kind != Word {
		unexpected(next, "the name of "+of)
	}
	return p.Take()
}
