package workbook

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/textfile"
)

// maxToken is the most bytes in one tag or text. A cell holds at most 32,767 characters.
const maxToken = 1 << 20

// parser walks the XML of one part. It keeps no stack, so deep nesting costs nothing.
type parser struct {
	fault.Latch
	input   *meter
	decoder *xml.Decoder
	token   xml.Token
	depth   int
}

// meter fails once a token has taken too many bytes.
type meter struct {
	*bufio.Reader
	taken int
}

func (m *meter) ReadByte() (byte, error) {
	if m.taken++; m.taken > maxToken {
		return 0, errDamaged
	}
	return m.Reader.ReadByte()
}

func (b *Book) parse(part string) *parser {
	p := new(parser)
	file := b.parts[part]
	if file == nil {
		p.Fail(errDamaged)
		return p
	}
	if file.UncompressedSize64 > MaxSize {
		p.Fail(fmt.Errorf("a part of the workbook unpacks to more than the limit of %d MiB; save it as CSV", MaxSize>>20))
		return p
	}
	unpacked, err := file.Open() // it reads from memory, and needs no closing
	if err != nil {
		p.Fail(errDamaged)
		return p
	}
	p.input = &meter{Reader: bufio.NewReader(textfile.Wide(unpacked))}
	p.decoder = xml.NewDecoder(p.input)
	p.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return p
}

func (b *Book) visit(part string, visit func(*parser)) error {
	p := b.parse(part)
	for p.next() {
		visit(p)
	}
	return p.Err()
}

// next reports false at the end, or after an error.
func (p *parser) next() bool {
	if p.token = nil; p.Err() != nil {
		return false
	}
	p.input.taken = 0
	token, err := p.decoder.RawToken()
	switch token.(type) {
	case xml.StartElement:
		p.depth++
	case xml.EndElement:
		p.depth--
	}
	if p.token = token; err != nil && (!errors.Is(err, io.EOF) || p.depth != 0) {
		p.Fail(errDamaged)
	}
	return err == nil
}

func (p *parser) opens(name string) bool {
	start, ok := p.token.(xml.StartElement)
	return ok && start.Name.Local == name
}

func (p *parser) closes(name string) bool {
	end, ok := p.token.(xml.EndElement)
	return ok && end.Name.Local == name
}

func (p *parser) attribute(name string) string {
	start, _ := p.token.(xml.StartElement)
	for _, attribute := range start.Attr {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}

// flag reads an attribute that is true or false.
func (p *parser) flag(name string) bool {
	value := p.attribute(name)
	return value == "1" || value == "true"
}

// text returns what stands before the element that has just opened is closed.
func (p *parser) text(name string) string {
	var text strings.Builder
	for p.next() && !p.closes(name) {
		if data, ok := p.token.(xml.CharData); ok {
			p.gather(&text, string(data))
		}
	}
	return text.String()
}

func (p *parser) gather(text *strings.Builder, more string) {
	if text.WriteString(more); text.Len() > maxToken {
		p.Fail(errDamaged)
	}
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// richText joins the runs of a text, without the guide to its pronunciation.
func (p *parser) richText(name string) string {
	var text strings.Builder
	for p.next() && !p.closes(name) {
		if p.opens("rPh") {
			p.text("rPh")
		} else if p.opens("t") {
			p.gather(&text, p.text("t"))
		}
	}
	if !strings.Contains(text.String(), "_x") {
		return text.String()
	}
	return escaped.ReplaceAllStringFunc(text.String(), func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16)
		return string(rune(code))
	})
}
