package workbook

import (
	"strconv"
	"strings"
)

// cell is one cell as the sheet stores it.
type cell struct {
	// kind is the type of the value, and style the index of its format.
	kind  string
	style int
	value string
	// saved tells an empty value from none.
	saved bool
	// formula begins with its = sign. For an array formula, fills is the reference of its range.
	formula, fills string
}

// cell reads the cell that has just opened.
func (p *parser) cell() cell {
	c := cell{kind: p.attribute("t")}
	c.style, _ = strconv.Atoi(p.attribute("s"))
	for p.next() && !p.closes("c") {
		switch {
		case p.opens("v"):
			c.value = p.text("v")
			c.saved = true
		case p.opens("is"):
			c.value = p.richText("is")
			c.saved = true
			c.kind = "str"
		case p.opens("f"):
			if kind := p.attribute("t"); kind == "array" || kind == "dataTable" {
				c.fills = p.attribute("ref")
			}
			c.formula = "=" + p.text("f")
		}
	}
	return c
}

// lacksResult reports whether a cell that a formula fills has no value, or only the 0 that stands for none
// in a book that was never calculated.
func (b *Book) lacksResult(c cell) bool {
	if c.value == "" {
		return !c.saved || c.kind != "str"
	}
	isNumber := c.kind == "" || c.kind == "n"
	return b.uncalculated && isNumber && strings.TrimSpace(c.value) == "0"
}

// text returns what a cell shows, and false if the cell refers to a text that the book lacks.
func (b *Book) text(c cell) (text string, ok bool) {
	switch {
	case c.value == "":
		return "", true
	case c.kind == "s":
		i, err := strconv.Atoi(strings.TrimSpace(c.value))
		if err != nil || i < 0 || i >= len(b.strings) {
			return "", false
		}
		return b.strings[i], true
	case c.kind == "b" && c.value == "0":
		return "FALSE", true
	case c.kind == "b":
		return "TRUE", true
	case c.kind != "" && c.kind != "n":
		return c.value, true
	case c.style < 0 || c.style >= len(b.styles):
		return b.show(c.value, plain), true
	}
	return b.show(c.value, b.styles[c.style]), true
}
