package plots

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/corridor/corridor/internal/canvas"
)

// entry is one line of a legend. With no series it stands for the slope triangles.
type entry struct {
	words  string
	series *series
}

// entries lists what the panel draws.
func (p *panel) entries() (list []entry) {
	for i := range p.series {
		if s := &p.series[i]; s.Label != "" && p.visible(*s) {
			words := s.Label
			if s.Note != "" {
				words += ": " + s.Note
			}
			twin := func(e entry) bool { return e.words == words && e.series.Color == s.Color && e.series.Style == s.Style }
			if !slices.ContainsFunc(list, twin) {
				list = append(list, entry{words, s})
			}
		}
	}
	if len(p.slopes()) > 0 && !p.noTriangles {
		list = append(list, entry{words: "reference slope"})
	}
	return list
}

// legend is entries laid out in columns. Its size is 0 if there are none.
type legend struct {
	size  r2.Vec
	cells []legendCell
	em    float64
}

type legendCell struct {
	entry
	lines []canvas.Text
	// corner is its top left, from that of the legend.
	corner r2.Vec
}

// The widths in a legend, in ems.
const (
	sampleWidth = 2.2
	sampleGap   = 0.5
	columnGap   = 1.2
)

// newLegend uses as few rows as fit the width, or one column if it must.
func (p *page) newLegend(entries []entry, width float64, oneColumn bool) legend {
	l := legend{em: p.em}
	for _, e := range entries {
		l.cells = append(l.cells, legendCell{entry: e, lines: p.Wrap(e.words, p.em, width-(sampleWidth+sampleGap)*p.em, 4)})
	}
	for rows := 1; rows <= len(entries); rows++ {
		if rows == len(entries) || !oneColumn {
			if l.arrange(rows); l.size.X <= width {
				break
			}
		}
	}
	return l
}

func (l *legend) arrange(rows int) {
	l.size = r2.Vec{}
	var corner r2.Vec
	extra := 0.0 // for a marker taller than a line
	for _, cell := range l.cells {
		if cell.series != nil {
			extra = max(extra, 2.2*cell.series.mark.radius-leading*l.em)
		}
	}
	for i := range l.cells {
		cell := &l.cells[i]
		if i > 0 && i%rows == 0 {
			corner = r2.Vec{X: l.size.X + columnGap*l.em}
		}
		cell.corner = r2.Vec{X: corner.X, Y: corner.Y - extra/2}
		corner.Y -= height(cell.lines) + extra
		l.size = r2.Vec{X: max(l.size.X, corner.X+(sampleWidth+sampleGap)*l.em+widest(cell.lines)), Y: max(l.size.Y, -corner.Y)}
	}
}

// room returns the height that the legend takes above or below the axes.
func (l legend) room() float64 {
	if len(l.cells) == 0 {
		return 0
	}
	return l.size.Y + l.em/2
}

func (l legend) draw(c canvas.Canvas, topLeft r2.Vec) {
	for _, cell := range l.cells {
		corner := r2.Add(topLeft, cell.corner)
		drawLines(c, cell.lines, canvas.Anchor{Vec: r2.Vec{X: corner.X + (sampleWidth+sampleGap)*l.em, Y: corner.Y}})
		at := func(x, y float64) r2.Vec {
			return r2.Vec{X: corner.X + x*sampleWidth*l.em, Y: corner.Y + (y-canvas.Ascent+canvas.Middle)*l.em}
		}
		s := cell.series
		if s == nil {
			c.Stroke(canvas.Polygon(at(0.2, 0.35), at(0.2, -0.35), at(0.85, -0.35)), trianglePen(l.em))
			continue
		}
		if s.pen.Width > 0 {
			c.Stroke(canvas.Polyline(at(0, 0), at(1, 0)), s.pen)
		}
		s.mark.draw(c, at(0.5, 0))
	}
}

// cornerBox returns the frame of the panel's legend in a corner of its axes.
func (p *panel) cornerBox() r2.Box {
	inner, size := grown(p.axes, -0.4*p.em), r2.Add(p.legend.size, r2.Vec{X: 0.8 * p.em, Y: 0.6 * p.em})
	corner := inner.Min
	if p.Legend == TopRight || p.Legend == BottomRight {
		corner.X = inner.Max.X - size.X
	}
	if p.Legend == TopLeft || p.Legend == TopRight {
		corner.Y = inner.Max.Y - size.Y
	}
	return r2.Box{Min: corner, Max: r2.Add(corner, size)}
}

// clearCorner lengthens the vertical scale until the legend covers no data, and reports whether it has.
func (p *panel) clearCorner() bool {
	first, atTop := p.y, p.Legend == TopLeft || p.Legend == TopRight
	for step := 1.0; !p.ground().free(p.cornerBox()); step++ {
		growth := step / 12 * (first.hi - first.lo)
		switch {
		case step > 24 || p.heatmap != nil || atTop && p.Y.Max != nil || !atTop && p.Y.Min != nil || p.Y.Log && max(first.hi, -first.lo)+growth > 305:
			p.y = first
			return false
		case atTop:
			p.y.hi = first.hi + growth
		default:
			p.y.lo = first.lo - growth
		}
	}
	return true
}
