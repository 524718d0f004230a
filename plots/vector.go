package plots

import (
	"bytes"
	"image"
	"io"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgCanvas corrects the images of vgsvg, which calls a PNG a JPEG and lets viewers
// keep its aspect ratio.
type svgCanvas struct{ *vgsvg.Canvas }

func (c svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var page bytes.Buffer
	if _, err := c.Canvas.WriteTo(&page); err != nil {
		return 0, err
	}
	n, err := io.WriteString(w, strings.ReplaceAll(page.String(),
		`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`))
	return int64(n), err
}

// pdfCanvas corrects the images and the text of vgpdf.
type pdfCanvas struct{ *vgpdf.Canvas }

// DrawImage turns the image over first, since vgpdf draws it upside down.
func (c pdfCanvas) DrawImage(area vg.Rectangle, img image.Image) {
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{Y: area.Min.Y + area.Max.Y})
	c.Scale(1, -1)
	c.Canvas.DrawImage(area, img)
}

// FillString draws text beyond ASCII as outlines, since vgpdf would garble it.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.Canvas.FillString(face, at, text)
		return
	}
	var buffer sfnt.Buffer
	var outline vg.Path
	const em = 1 << 16 // the size at which glyphs are loaded, in 64ths of a pixel
	scale := face.Font.Size / em
	place := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: at.X + scale*vg.Length(p.X), Y: at.Y - scale*vg.Length(p.Y)}
	}
	for _, r := range text {
		// A glyph that the font lacks has index 0, which is the empty box.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		var pen vg.Point
		for _, s := range segments {
			first, second, third := place(s.Args[0]), place(s.Args[1]), place(s.Args[2])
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
		at.X += face.Width(string(r))
	}
	if len(outline) > 0 {
		c.Fill(outline)
	}
}
