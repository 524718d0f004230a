// Package mathtext reads the words of a title or label, in which \( and \) enclose mathematics in
// the notation of TeX. Everything else is plain text, a dollar sign included.
package mathtext

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// Span is a stretch of plain text, or one formula.
type Span struct {
	// Source is as it was written, with the delimiters of a formula.
	Source string
	// Formula is nil for plain text, which includes a formula that could not be read.
	Formula []Atom
	// Err says why it could not.
	Err error
}

// Kind says what an Atom is.
type Kind int

// The kinds.
const (
	Upright  Kind = iota // a digit, a sign or a word
	Variable             // set in italics
	Function             // the name of one
	Binary
	Relation
	Comma
	Space
	Group    // of Body
	Root     // of Body
	Fraction // Body over Below
	Accent   // Text over Body
)

// Atom is one part of a formula, with its scripts.
type Atom struct {
	Kind                  Kind
	Text                  string
	Body, Below, Sub, Sup []Atom
}

const maxDepth = 8

// Parse splits text into spans.
func Parse(text string) (spans []Span) {
	for text != "" {
		plain, rest, opened := strings.Cut(text, `\(`)
		if plain != "" {
			spans = append(spans, Span{Source: plain})
		}
		if !opened {
			break
		}
		source, after, closed := strings.Cut(rest, `\)`)
		if !closed {
			return append(spans, Span{Source: `\(` + rest, Err: errors.New(`\( has no \)`)})
		}
		p := parser{rest: []rune(source)}
		span := Span{Source: `\(` + source + `\)`, Formula: p.list(false)}
		if span.Err = p.err; p.err != nil {
			span.Formula = nil
		}
		spans, text = append(spans, span), after
	}
	return spans
}

type parser struct {
	rest  []rune
	depth int
	err   error
}

func (p *parser) fail(format string, args ...any) {
	p.err, p.rest = cmp.Or(p.err, fmt.Errorf(format, args...)), nil
}

// peek returns the next character that is no space, or 0 at the end.
func (p *parser) peek() rune {
	for len(p.rest) > 0 && (unicode.IsSpace(p.rest[0]) || p.rest[0] == 0) {
		p.rest = p.rest[1:]
	}
	if len(p.rest) == 0 {
		return 0
	}
	return p.rest[0]
}

func (p *parser) next() rune {
	r := p.peek()
	if r != 0 {
		p.rest = p.rest[1:]
	}
	return r
}

// list reads atoms up to the end or, if braced, up to the closing brace. It is never nil.
func (p *parser) list(braced bool) []Atom {
	atoms := []Atom{}
	for {
		switch r := p.peek(); r {
		case 0, '}':
			if p.next(); braced != (r == '}') {
				p.fail("its braces do not match")
			}
			return atoms
		case '^', '_':
			if p.next(); len(atoms) == 0 {
				atoms = append(atoms, Atom{Kind: Group})
			}
			script := &atoms[len(atoms)-1].Sub
			if r == '^' {
				script = &atoms[len(atoms)-1].Sup
			}
			if *script != nil {
				p.fail("%c comes twice; use braces", r)
			}
			*script = p.argument()
		default:
			atoms = append(atoms, p.atom())
		}
	}
}

// argument reads a group, or a single atom.
func (p *parser) argument() []Atom {
	if r := p.peek(); r == 0 || strings.ContainsRune("}^_", r) {
		p.fail("a script or command lacks its argument")
		return nil
	}
	atom := p.atom()
	if atom.Kind == Group {
		return atom.Body
	}
	return []Atom{atom}
}

func (p *parser) atom() Atom {
	if p.depth++; p.depth > maxDepth {
		p.fail("it is nested more than %d deep", maxDepth)
	}
	defer func() { p.depth-- }()
	switch r := p.next(); r {
	case 0:
		return Atom{}
	case '{':
		return Atom{Kind: Group, Body: p.list(true)}
	case '\\':
		return p.command()
	default:
		return character(r)
	}
}

func character(r rune) Atom {
	if i := strings.IndexRune("-*'", r); i >= 0 {
		r = []rune("−∗′")[i]
	}
	atom := Atom{Text: string(r)}
	switch {
	case r == '~':
		atom = Atom{Kind: Space, Text: " "}
	case r == ',' || r == ';':
		atom.Kind = Comma
	case strings.ContainsRune(binaries, r):
		atom.Kind = Binary
	case strings.ContainsRune(relations, r):
		atom.Kind = Relation
	case unicode.Is(unicode.Latin, r) || unicode.Is(unicode.Greek, r) && unicode.IsLower(r):
		atom.Kind = Variable
	}
	return atom
}

func (p *parser) command() Atom {
	length := 0
	for length < len(p.rest) && p.rest[length] < unicode.MaxASCII && unicode.IsLetter(p.rest[length]) {
		length++
	}
	length = min(max(length, 1), len(p.rest))
	name := string(p.rest[:length])
	p.rest = p.rest[length:]
	if symbol, known := symbolNamed(name); known {
		return character(symbol)
	}
	switch name {
	case "{", "}", "%", "$", "&", "#", "_":
		return Atom{Text: name}
	case " ", ",", ":", ";", "quad":
		return Atom{Kind: Space, Text: name}
	case "log", "ln", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max", "inf", "sup", "lim", "Pr":
		return Atom{Kind: Function, Text: name}
	case "left", "right":
		return p.atom()
	case "sqrt":
		return Atom{Kind: Root, Body: p.argument()}
	case "frac":
		return Atom{Kind: Fraction, Body: p.argument(), Below: p.argument()}
	case "hat", "bar", "tilde", "dot":
		return Atom{Kind: Accent, Text: name, Body: p.argument()}
	case "mathrm":
		return Atom{Kind: Group, Body: upright(p.argument())}
	case "text":
		return p.words()
	}
	p.fail(`\%s is not a command that it knows`, name)
	return Atom{}
}

func upright(atoms []Atom) []Atom {
	for i := range atoms {
		if atom := &atoms[i]; atom.Kind == Variable {
			atom.Kind = Upright
		} else {
			upright(atom.Body)
		}
		upright(atoms[i].Sub)
		upright(atoms[i].Sup)
	}
	return atoms
}

// words reads the argument of \text, in which spaces count.
func (p *parser) words() Atom {
	opened := p.next() == '{'
	words, rest, closed := strings.Cut(string(p.rest), "}")
	if p.rest = []rune(rest); !opened || !closed {
		p.fail(`\text needs its words in braces`)
	}
	return Atom{Text: words}
}
