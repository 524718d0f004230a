package plots

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is a set of lines on common axes.
type Chart struct {
	Title string
	X, Y  Axis
	Lines []Line
}

// Line is one series. A point that its axes cannot show, such as a NaN, is a gap.
type Line struct {
	// Label is its entry in the legend. With none it has no entry.
	Label string
	X, Y  []float64
	Style Style
	// Color picks its colour and marker, counting from 0.
	Color int
}

// Style says how a line is drawn.
type Style int

// The styles.
const (
	Marked Style = iota // a line with markers
	Smooth              // a line alone
	Thin                // a thin one, for sample paths
	Dashed              // a fitted law
	Guide               // thin and grey; it never widens the axes
	Dots                // small points alone
	Hollow              // open circles alone
)

var palette = [...]color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}}

// black is the index of that colour in the palette.
const black = 6

func (l Line) styles() (stroke draw.LineStyle, glyph draw.GlyphStyle) {
	shapes := [...]draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{},
		draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.PlusGlyph{}, draw.RingGlyph{}}
	index := max(l.Color, 0)
	ink := palette[index%len(palette)]
	stroke = draw.LineStyle{Color: ink, Width: 1.2}
	switch l.Style {
	case Marked:
		radius := vg.Length(3)
		if len(l.X) > 24 {
			radius = 1.6
		}
		glyph = draw.GlyphStyle{Color: ink, Radius: radius, Shape: shapes[index%len(shapes)]}
	case Smooth:
		// Without markers, dashes tell the lines apart in grey print.
		if index != black {
			stroke.Dashes = [...][]vg.Length{nil, {6, 2}, {2, 1.5}, {6, 1.5, 1.5, 1.5}, {10, 3}}[index%5]
		}
	case Thin:
		stroke.Width = 0.6
	case Dashed:
		stroke.Width, stroke.Dashes = 0.7, []vg.Length{4, 3}
	case Guide:
		stroke = draw.LineStyle{Color: color.Gray{120}, Width: 0.7, Dashes: [...][]vg.Length{{1, 2}, {5, 2, 1, 2}, {8, 3}, {3, 5}}[index%4]}
	case Dots:
		stroke, glyph = draw.LineStyle{}, draw.GlyphStyle{Color: ink, Radius: 0.8, Shape: draw.CircleGlyph{}}
	case Hollow:
		stroke, glyph = draw.LineStyle{}, draw.GlyphStyle{Color: ink, Radius: 3.5, Shape: draw.RingGlyph{}}
	}
	return stroke, glyph
}

// layer is a plotter made of a function.
type layer func(c draw.Canvas, p *plot.Plot)

func (f layer) Plot(c draw.Canvas, p *plot.Plot) { f(c, p) }

func (ch Chart) drawLine(c draw.Canvas, p *plot.Plot, l Line) {
	toX, toY := p.Transforms(&c)
	runs := [][]vg.Point{nil}
	for i := range min(len(l.X), len(l.Y)) {
		if last := len(runs) - 1; ch.X.shows(l.X[i]) && ch.Y.shows(l.Y[i]) {
			runs[last] = append(runs[last], vg.Point{X: toX(l.X[i]), Y: toY(l.Y[i])})
		} else if runs[last] != nil {
			runs = append(runs, nil)
		}
	}
	stroke, glyph := l.styles()
	for _, run := range runs {
		if stroke.Width > 0 && len(run) > 1 {
			c.StrokeLines(stroke, c.ClipLinesXY(run)...)
		}
		for _, point := range run {
			c.DrawGlyph(glyph, point)
		}
	}
}

func (ch Chart) draw(c draw.Canvas) {
	p := newPlot(ch.Title, c.Size().X)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{228}, color.Gray{228}
	p.Add(grid)
	left, right, bottom, top := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, l := range ch.Lines {
		for i := range min(len(l.X), len(l.Y)) {
			if x, y := l.X[i], l.Y[i]; ch.X.shows(x) && l.Style != Guide {
				if left, right = min(left, x), max(right, x); ch.Y.shows(y) {
					bottom, top = min(bottom, y), max(top, y)
				}
			}
		}
		p.Add(layer(func(c draw.Canvas, p *plot.Plot) { ch.drawLine(c, p, l) }))
	}
	ch.X.apply(&p.X, left, right, 0.035)
	ch.Y.apply(&p.Y, bottom, top, 0.05)
	legend := ch.legendHeight(c.Size().X)
	drawLabelled(p, draw.Crop(c, 0, 0, legend, 0), ch.X.Label, ch.Y.Label)
	ch.drawLegend(draw.Crop(c, 0, 0, 0, legend-c.Size().Y))
}

const (
	legendRow    vg.Length = 13
	legendSample vg.Length = 30
	legendIndent vg.Length = 34
)

// legend returns the entries, and how many fit side by side.
func (ch Chart) legend(width vg.Length) (entries []Line, columns int, columnWidth vg.Length) {
	for _, l := range ch.Lines {
		if l.Label != "" {
			l.Label = shorten(l.Label, textStyle(9), width-legendIndent-legendSample)
			entries, columnWidth = append(entries, l), max(columnWidth, textStyle(9).Width(l.Label)+legendSample+12)
		}
	}
	return entries, max(1, int((width-legendIndent)/max(columnWidth, 1))), columnWidth
}

func (ch Chart) legendHeight(width vg.Length) vg.Length {
	entries, columns, _ := ch.legend(width)
	if len(entries) == 0 {
		return 0
	}
	return legendRow*vg.Length((len(entries)+columns-1)/columns) + 5
}

func (ch Chart) drawLegend(c draw.Canvas) {
	entries, columns, columnWidth := ch.legend(c.Size().X)
	style := textStyle(9)
	style.YAlign = draw.YCenter
	for i, l := range entries {
		x, y := c.Min.X+legendIndent+columnWidth*vg.Length(i%columns), c.Max.Y-5-legendRow*(vg.Length(i/columns)+0.5)
		stroke, glyph := l.styles()
		if stroke.Width > 0 {
			c.StrokeLine2(stroke, x, y, x+legendSample-6, y)
		}
		c.DrawGlyphNoClip(glyph, vg.Point{X: x + legendSample/2 - 3, Y: y})
		c.FillText(style, vg.Point{X: x + legendSample, Y: y + 1}, l.Label)
	}
}
