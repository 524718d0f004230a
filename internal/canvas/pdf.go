package canvas

import (
	"bytes"
	"image/color"
	"io"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas embeds the characters that it uses, which gonum's canvas can do only for ASCII.
type pdfCanvas struct {
	doc      *fpdf.Fpdf
	height   float64
	embedded map[*face]bool
}

func newPDF(page Page) Canvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: page.Size.X, Ht: page.Size.Y}})
	// With no date in it, a figure has the same bytes each time.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return pdfCanvas{doc, page.Size.Y, map[*face]bool{}}
}

func (c pdfCanvas) trace(path vg.Path) {
	xy := func(p vg.Point) (x, y float64) { return float64(p.X), c.height - float64(p.Y) }
	for _, part := range path {
		switch x, y := xy(part.Pos); part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(x, y)
		case vg.LineComp:
			c.doc.LineTo(x, y)
		case vg.CurveComp:
			x1, y1 := xy(part.Control[0])
			x2, y2 := xy(part.Control[1])
			c.doc.CurveBezierCubicTo(x1, y1, x2, y2, x, y)
		case vg.CloseComp:
			c.doc.ClosePath()
		}
	}
}

func (c pdfCanvas) Stroke(path vg.Path, pen Pen) {
	c.doc.SetDrawColor(int(pen.Ink.R), int(pen.Ink.G), int(pen.Ink.B))
	c.doc.SetLineWidth(pen.Width)
	c.doc.SetDashPattern(pen.Dashes, 0)
	c.trace(path)
	c.doc.DrawPath("D")
}

func (c pdfCanvas) Fill(path vg.Path, ink color.RGBA) {
	c.doc.SetFillColor(int(ink.R), int(ink.G), int(ink.B))
	c.trace(path)
	c.doc.DrawPath("F")
}

func (c pdfCanvas) Text(text Text, at Anchor) {
	text.paint(c, at, func(r run) bool {
		if strings.ContainsFunc(r.text, func(r rune) bool { return r > 0xffff }) {
			return false // fpdf has two bytes for a character
		}
		if !c.embedded[r.face] {
			c.doc.AddUTF8FontFromBytes(r.face.name, "", slices.Clone(r.face.data)) // it writes into them
			c.embedded[r.face] = true
		}
		c.doc.SetFont(r.face.name, "", r.size)
		c.doc.SetFillColor(0, 0, 0)
		start := text.place(at, r.at)
		c.doc.TransformBegin()
		if at.Turned {
			c.doc.TransformRotate(90, start.X, c.height-start.Y)
		}
		c.doc.Text(start.X, c.height-start.Y, r.text)
		c.doc.TransformEnd()
		return true
	})
}

func (c pdfCanvas) WriteTo(w io.Writer) (int64, error) {
	var file bytes.Buffer
	if err := c.doc.Output(&file); err != nil {
		return 0, err
	}
	return file.WriteTo(w)
}
