package syntax

import (
	"slices"
	"strings"
)

// Statement is a *Declaration or one of the commands below.
type Statement interface{ At() Pos }

type (
	// Data starts a set, param or var statement in a data section.
	Data struct{ Token }

	// Assign is let, fix or unfix.
	Assign struct {
		Token
		Over   *Indexing // may be nil
		Target *Ref
		Value  Node // may be nil, except in let
	}

	// For repeats Body over an indexing.
	For struct {
		Pos
		Over     *Indexing
		From, To int // the slots of its dummies
		Body     Statement
	}

	// If chooses between commands. Else may be nil.
	If struct {
		Pos
		Condition  Node
		Then, Else Statement
	}

	// Block is a list of commands.
	Block struct {
		Pos
		Body []Statement
	}

	// Read is "model file" or "data file".
	Read struct {
		Pos
		Name string
		Data bool
	}

	// Choose is "objective name".
	Choose struct{ *Ref }

	// Reset forgets all declarations.
	Reset struct{ Pos }

	// Skipped is a command that does not shape the model.
	Skipped struct{ Token }
)

const (
	commands    = "let fix unfix for if model data include objective solve display printf option end"
	unsupported = "arc node function table read write problem environ suffix repeat while until break continue " +
		"drop restore redeclare delete purge update print expand show xref shell cd close remove load unload " +
		"reload call commands solution solexpand quit exit"
)

func listed(words, word string) bool { return slices.Contains(strings.Fields(words), word) }

// command parses the command that word starts, or returns nil if it starts none.
func (p *Parser) command(word Token, top bool) Statement {
	switch word.Text {
	case "model", "data":
		return p.read(word, top)
	case "display", "printf", "option", "options":
		p.skip(word)
		return &Skipped{word}
	}
	if p.Peek().Is(":") { // a constraint with a command's name
		return nil
	}
	switch word.Text {
	case "let", "fix", "unfix":
		return p.assign(word)
	case "for":
		return p.loop(word)
	case "if":
		return p.branch(word)
	case "objective":
		defer p.end()
		return &Choose{p.reference(p.name("an objective"))}
	case "solve":
		p.Expect(";")
		return &Skipped{word}
	case "reset":
		if !p.Accept(";") {
			Fail(word.Pos, "\"reset %s\" is not supported", Shorten(p.Peek().Text))
		}
		return &Reset{word.Pos}
	case "end":
		if top {
			p.rest, p.peeked = "", false
			return &Block{Pos: word.Pos}
		}
	}
	if listed(unsupported, word.Text) {
		Fail(word.Pos, "the statement %v is not supported", word)
	}
	return nil
}

func (p *Parser) read(word Token, top bool) Statement {
	read := &Read{word.Pos, p.fileName(), word.Text == "data"}
	p.Expect(";")
	switch {
	case read.Name != "":
		return read
	case !top:
		Fail(word.Pos, "\"%s;\" is not supported inside for or if; name a file", word.Text)
	}
	p.inData, p.afterData = read.Data, false
	return &Block{Pos: word.Pos}
}

// skip passes over a command. A missing semicolon must not let it swallow the statement that follows.
func (p *Parser) skip(command Token) {
	line, braces := command.Line, 0
	for !p.Accept(";") {
		token := p.Peek()
		startsStatement := token.Kind == Word && token.Line != line &&
			(declares(token.Text) || listed("let fix unfix for data model objective", token.Text))
		switch {
		case token.Kind == EOF || startsStatement:
			Fail(command.Pos, "this %s has no closing \";\"", command.Text)
		case token.Is("{"):
			braces++
		case token.Is("}") && braces == 0:
			return
		case token.Is("}"):
			braces--
		}
		line = p.Take().Line
	}
}

func (p *Parser) assign(word Token) Statement {
	assign := &Assign{Token: word, Over: p.optionalIndexing()}
	assign.Target = p.reference(p.name("what to " + word.Text))
	if p.Accept(":=") {
		assign.Value = p.expression(levelOr)
	} else if word.Text == "let" {
		p.Expect(":=")
	}
	p.end()
	return assign
}

func (p *Parser) loop(word Token) Statement {
	if p.Peek().Kind == Word {
		p.Take() // the loop's name, which only break and continue use
	}
	if next := p.Peek(); !next.Is("{") {
		unexpected(next, "an indexing in braces")
	}
	loop := &For{Pos: word.Pos, From: len(p.scope)}
	loop.Over = p.indexing()
	loop.To = len(p.scope)
	loop.Body = p.statement(false)
	return loop
}

func (p *Parser) branch(word Token) Statement {
	branch := &If{Pos: word.Pos, Condition: p.expression(levelOr)}
	p.finish("then")
	branch.Then = p.statement(false)
	if p.Accept("else") {
		branch.Else = p.statement(false)
	}
	return branch
}
