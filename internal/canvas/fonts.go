package canvas

import (
	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-fonts/liberation/liberationserifitalic"
	"codeberg.org/go-fonts/liberation/liberationserifregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/vg"
)

// Family is a choice of fonts.
type Family int

// The families. Sans has the widths of Arial, and Serif those of Times. Unset is Sans, except
// in TeX, where it is the font of the document.
const (
	Unset Family = iota
	Sans
	Serif
)

// face is one font. It is not safe for concurrent use.
type face struct {
	name   string
	data   []byte
	font   *sfnt.Font
	buffer sfnt.Buffer
}

func newFace(name string, data []byte) *face {
	parsed, err := sfnt.Parse(data)
	if err != nil {
		panic(err) // the fonts are compiled in
	}
	return &face{name: name, data: data, font: parsed}
}

// faces returns the upright font, the italic one, and the one for what those lack.
func (f Family) faces() (upright, italic, fallback *face) {
	fallback = newFace("dejavu", dejavusans.TTF)
	if f == Serif {
		return newFace("serif", liberationserifregular.TTF), newFace("serifitalic", liberationserifitalic.TTF), fallback
	}
	return newFace("sans", liberationsansregular.TTF), newFace("sansitalic", liberationsansitalic.TTF), fallback
}

// em is the size at which glyphs are loaded, in 64ths of a pixel.
const em = 1 << 16

// glyph returns 0, which is the empty box, for a character that the font lacks.
func (f *face) glyph(r rune) sfnt.GlyphIndex {
	index, _ := f.font.GlyphIndex(&f.buffer, r)
	return index
}

// advance returns the width of a character at size 1.
func (f *face) advance(r rune) float64 {
	width, _ := f.font.GlyphAdvance(&f.buffer, f.glyph(r), em, font.HintingNone)
	return float64(width) / em
}

// overhang returns how far a character of size 1 leans beyond its width.
func (f *face) overhang(r rune) float64 {
	bounds, width, _ := f.font.GlyphBounds(&f.buffer, f.glyph(r), em, font.HintingNone)
	return max(0, float64(bounds.Max.X-width)/em)
}

// trace adds the outline of a character. place takes its points, at size 1, to the page.
func (f *face) trace(outline *vg.Path, r rune, place func(r2.Vec) r2.Vec) {
	segments, _ := f.font.LoadGlyph(&f.buffer, f.glyph(r), em, nil)
	at := func(p fixed.Point26_6) vg.Point {
		return point(place(r2.Vec{X: float64(p.X) / em, Y: -float64(p.Y) / em}))
	}
	var pen vg.Point
	for _, s := range segments {
		first, second, third := at(s.Args[0]), at(s.Args[1]), at(s.Args[2])
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			outline.Move(first)
			pen = first
		case sfnt.SegmentOpLineTo:
			outline.Line(first)
			pen = first
		case sfnt.SegmentOpQuadTo:
			outline.CubeTo(pen.Add(first.Scale(2)).Scale(1.0/3), second.Add(first.Scale(2)).Scale(1.0/3), second)
			pen = second
		case sfnt.SegmentOpCubeTo:
			outline.CubeTo(first, second, third)
			pen = third
		}
	}
}
