package canvas

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgtex"

	"github.com/corridor/corridor/internal/mathtext"
)

// texCanvas leaves the text to LaTeX, so that it is in the fonts of the document.
type texCanvas struct {
	shapes
	page Page
	// ruler is the font by which vgtex measures text.
	ruler *face
}

func newTeX(page Page) Canvas {
	size := point(page.Size)
	upright, _, _ := Sans.faces()
	return texCanvas{shapes{vgtex.New(size.X, size.Y)}, page, upright}
}

// inTeX returns a point in TeX's points, which are a little shorter, with no exponent in its digits.
func inTeX(p vg.Point) vg.Point {
	convert := func(l vg.Length) vg.Length { return vg.Length(math.Round(float64(l)*72.27/72*100)/100 + 0) }
	return vg.Point{X: convert(p.X), Y: convert(p.Y)}
}

func pathInTeX(path vg.Path) vg.Path {
	path = slices.Clone(path)
	for i := range path {
		part := &path[i]
		part.Pos, part.Control = inTeX(part.Pos), slices.Clone(part.Control)
		for k, control := range part.Control {
			part.Control[k] = inTeX(control)
		}
	}
	return path
}

func (c texCanvas) Stroke(path vg.Path, pen Pen)      { c.shapes.Stroke(pathInTeX(path), pen) }
func (c texCanvas) Fill(path vg.Path, ink color.RGBA) { c.shapes.Fill(pathInTeX(path), ink) }

var formulas = regexp.MustCompile(`(^|[^\\])\$((?:[^$\\]|\\.)+)\$`)

func (c texCanvas) Text(text Text, at Anchor) {
	source, whole := mathtext.TryLaTeX(text.Source)
	if !whole {
		text.paint(c, at, nil)
		return
	}
	switch c.page.Family {
	case Sans:
		source = `\sffamily ` + formulas.ReplaceAllString(source, `$1$$\mathsf{$2}$$`)
	case Serif:
		source = `\rmfamily ` + source
	}
	// A box of no width leaves the alignment to LaTeX, which alone knows the width of the words.
	source = fmt.Sprintf(`\makebox[0pt][%c]{%s}`, "lcr"[int(2*at.Align)], source)
	ruler := font.Face{Font: font.Font{Size: vg.Length(text.Size)}, Face: c.ruler.font}
	c.on.Push()
	defer c.on.Pop()
	c.on.SetColor(Black)
	c.on.Translate(inTeX(point(at.Vec)))
	if at.Turned {
		c.on.Rotate(math.Pi / 2)
	}
	c.on.FillString(ruler, vg.Point{X: -0.5 * ruler.Width(source)}, source) // it moves the point right by as much
}

// The file compiles on its own, and can also be read into a document.
const (
	texOpening = `%% A figure for \input, in a document that has \usepackage{pgf}. It also compiles on its own.
\expandafter\ifx\csname @nodocument\endcsname\relax\def\corridorend{}\else
\documentclass{article}\usepackage{pgf}\usepackage[papersize={%.2fbp,%.2fbp},margin=0pt]{geometry}
\def\corridorend{\end{document}}\topskip=0pt\parindent=0pt\pagestyle{empty}\begin{document}\fi
\begin{pgfpicture}
\pgfpathrectangle{\pgfpointorigin}{\pgfpoint{%.2fbp}{%.2fbp}}\pgfusepath{use as bounding box}\pgfsetroundjoin
`
	texClosing = `\end{pgfpicture}\corridorend\endinput` + "\n"
)

// Opacity would make a journal's PDF transparent for nothing, and the rest is framed afresh.
var texSurplus = regexp.MustCompile(`(?m)^ *(%%.*|\\pgfset(stroke|fill)opacity.*|\\(begin|end)\{pgfpicture\}|)\n|^ +`)

func (c texCanvas) WriteTo(w io.Writer) (int64, error) {
	size := r2.Sub(c.page.Size, r2.Vec{X: 0.01, Y: 0.01}) // never overfull by rounding
	return c.amend(w, func(file []byte) []byte {
		file = regexp.MustCompile(`(?m)^ *% path-close$`).ReplaceAllLiteral(file, []byte(`\pgfpathclose`))
		return slices.Concat(fmt.Appendf(nil, texOpening, c.page.Size.X, c.page.Size.Y, size.X, size.Y), texSurplus.ReplaceAll(file, nil), []byte(texClosing))
	})
}
