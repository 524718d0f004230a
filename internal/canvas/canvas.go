// Package canvas draws paths and typeset text on a page, as PNG, SVG, PDF or PGF for LaTeX.
// Lengths are in points, from the lower left corner.
package canvas

import (
	"image/color"
	"io"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/vg"
)

// Canvas is a page that is being drawn.
type Canvas interface {
	Stroke(path vg.Path, pen Pen)
	// Fill paints where the path winds round at least once.
	Fill(path vg.Path, ink color.RGBA)
	Text(text Text, at Anchor)
	io.WriterTo
}

// Pen says how a path is stroked.
type Pen struct {
	Ink    color.RGBA
	Width  float64
	Dashes []float64
}

// Anchor places a line of text by a point of its baseline.
type Anchor struct {
	r2.Vec
	// Align is the share of the text that comes before the point: 0, ½ or 1.
	Align float64
	// Turned text reads upward.
	Turned bool
}

// Page describes a canvas.
type Page struct {
	// Format is png, svg, pdf or tex.
	Format string
	Size   r2.Vec
	DPI    int
	Family Family
}

// Black and White are the inks of text and of paper.
var (
	Black = color.RGBA{0, 0, 0, 255}
	White = color.RGBA{255, 255, 255, 255}
)

// New returns a white page.
func New(page Page) Canvas {
	var c Canvas
	switch page.Format {
	case "svg":
		c = newSVG(page)
	case "pdf":
		c = newPDF(page)
	case "tex":
		c = newTeX(page)
	default:
		c = newPNG(page)
	}
	c.Fill(Rectangle(r2.Box{Max: page.Size}), White)
	return c
}

func point(v r2.Vec) vg.Point { return vg.Point{X: vg.Length(v.X), Y: vg.Length(v.Y)} }

// Polyline joins the points.
func Polyline(points ...r2.Vec) (path vg.Path) {
	for i, p := range points {
		if i == 0 {
			path.Move(point(p))
		} else {
			path.Line(point(p))
		}
	}
	return path
}

// Polygon joins the points, and the last to the first.
func Polygon(points ...r2.Vec) vg.Path {
	path := Polyline(points...)
	path.Close()
	return path
}

// Rectangle returns the edge of a box.
func Rectangle(b r2.Box) vg.Path { return Polygon(b.Vertices()...) }

// Circle is made of four cubics, which every format draws alike.
func Circle(centre r2.Vec, radius float64) (path vg.Path) {
	const handle = 0.5523
	at := func(a, b r2.Vec, share float64) vg.Point { return point(r2.Add(centre, r2.Add(a, r2.Scale(share, b)))) }
	from := r2.Vec{X: radius}
	path.Move(at(from, from, 0))
	for range 4 {
		to := r2.Vec{X: -from.Y, Y: from.X}
		path.CubeTo(at(from, to, handle), at(to, from, handle), at(to, to, 0))
		from = to
	}
	path.Close()
	return path
}
