package document

import "strings"

func (p *parser) jsonDocument() (*Value, error) {
	if p.peek() != '{' {
		return nil, p.expected(`a JSON object such as {"kind": "vi", ...}`)
	}
	root, err := p.value()
	if err != nil {
		return nil, err
	}
	if err := p.skip(); err != nil {
		return nil, err
	}
	if p.at < len(p.text) {
		return nil, p.expected("the end of the file after the closing }")
	}
	return root, nil
}

func (p *parser) jsonMember(table *Value) error {
	offset := p.at
	if !p.atQuote() {
		return p.expected("a key in quotes")
	}
	key, err := p.quoted()
	if err != nil {
		return err
	}
	if err := p.skip(); err != nil {
		return err
	}
	if !p.take(":") {
		return p.expected("a colon after the key")
	}
	if err := p.skip(); err != nil {
		return err
	}
	return p.keyedValue(table, strings.TrimSpace(key), offset)
}
