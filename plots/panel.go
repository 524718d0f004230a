package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/corridor/corridor/internal/canvas"
	"github.com/corridor/corridor/internal/fault"
)

// panel is a chart or a heatmap on its way to the page.
type panel struct {
	Chart
	heatmap *Heatmap
	*page

	x, y   scale
	series []series
	shades *shading

	cell, axes            r2.Box
	title, xLabel, yLabel []canvas.Text
	xTicks, yTicks        []tick
	legend                legend
	triangles             []triangle
	noTriangles           bool
}

// Distances round the axes, in ems.
const (
	tickLength = 0.4
	tickGap    = 0.3
	labelGap   = 0.35
)

func (p *panel) check() error {
	for i, l := range p.Lines {
		name := fmt.Sprintf("line %d", i+1)
		if l.Label != "" {
			name = fmt.Sprintf("line %q", l.Label)
		}
		if len(l.X) != len(l.Y) {
			return fault.Invalid("", "%s has %d values of X and %d of Y; give as many of each", name, len(l.X), len(l.Y))
		}
	}
	return cmp.Or(p.X.check("x"), p.Y.check("y"))
}

// prepare finds the ranges of the axes, and which lines coincide.
func (p *panel) prepare() {
	left, right, bottom, top := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, l := range p.Lines {
		if l.Style == Guide || !slices.ContainsFunc(l.Y, p.Y.shows) {
			continue
		}
		for i, x := range l.X {
			if !p.X.holds(x) {
				continue
			}
			if left, right = min(left, x), max(right, x); p.Y.holds(l.Y[i]) {
				bottom, top = min(bottom, l.Y[i]), max(top, l.Y[i])
			}
		}
	}
	p.x, p.y = p.X.fit(left, right, 0.04), p.Y.fit(bottom, top, 0.06)
	if h := p.heatmap; h != nil {
		p.x, p.y = p.X.fit(min(h.Left, h.Right), max(h.Left, h.Right), 0), p.Y.fit(min(h.Bottom, h.Top), max(h.Bottom, h.Top), 0)
		p.shades = h.shade(p.x, p.y)
	}
	p.series = newSeries(p.Lines)
	findLayers(p.series, p.x, p.y)
	p.x.whole = p.heatmap == nil && !slices.ContainsFunc(p.Lines, func(l Line) bool {
		return len(l.X) < 3 || slices.ContainsFunc(l.X, func(x float64) bool { return x != math.Floor(x) })
	})
	p.warnOfLosses()
}

func (p *panel) warnOfLosses() {
	negative := func(v float64) bool { return v < 0 }
	for _, l := range p.Lines {
		if p.X.Log && slices.ContainsFunc(l.X, negative) || p.Y.Log && slices.ContainsFunc(l.Y, negative) {
			p.Warn(fmt.Sprintf("%s has negative values, which a logarithmic axis leaves out", cmp.Or(l.Label, "a line")))
		}
	}
	if !slices.ContainsFunc(p.series, p.visible) && (p.shades == nil || p.shades.field.Min > p.shades.field.Max) {
		p.Warn("a panel is empty, since it has no data within its limits")
	}
}

func (p *panel) visible(s series) bool {
	unit := r2.NewBox(0, 0, 1, 1)
	return slices.ContainsFunc(s.runs(p.x, p.y, unit), func(run []r2.Vec) bool {
		return slices.ContainsFunc(run, grown(unit, 1e-9).Contains) || s.Style != Dots && s.Style != Hollow && len(clip(run, unit)) > 0
	})
}

// setWords wraps whatever takes the width of the cell, and returns the room needed above and below the axes.
func (p *panel) setWords(width float64, ownLegend bool) (above, below float64) {
	p.title, p.xLabel = p.wrapTitle(p.Chart.Title, width), p.Wrap(p.X.Label, p.em, width, 3)
	above, below = p.em*canvas.Ascent, p.em*(tickLength+tickGap+leading+labelGap)+height(p.xLabel)
	if len(p.title) > 0 {
		above = height(p.title) + 0.6*p.em
	}
	switch {
	case !ownLegend || p.Legend == Nowhere:
	case p.Legend == Right:
		p.legend = p.newLegend(p.entries(), 0.42*width, true)
	case p.Legend.corner():
		p.legend = p.newLegend(p.entries(), width-7*p.em, true)
	case p.Legend == Above:
		p.legend = p.newLegend(p.entries(), width, false)
		above += p.legend.room()
	default:
		p.legend = p.newLegend(p.entries(), width, false)
		below += p.legend.room()
	}
	return above, below
}

// setSides needs the height of the axes, and returns the room needed to their left and right.
func (p *panel) setSides() (left, right float64) {
	tall := p.axes.Size().Y
	p.yTicks, p.yLabel = ruler{p.y, p.page, tall, true}.ticks(), p.Wrap(p.Y.Label, p.em, tall+p.em, 3)
	left = height(p.yLabel) + p.em*(labelGap+tickGap+tickLength) + widestTick(p.yTicks)
	for _, t := range (ruler{p.x, p.page, p.cell.Size().X - left, false}).ticks() {
		// The labels at the ends may overhang.
		left = max(left, t.label.Width/2-t.share*p.cell.Size().X/2)
		right = max(right, t.label.Width/2-(1-t.share)*p.cell.Size().X/2)
	}
	right = max(right, p.em/2, p.besideAxes())
	if p.Legend == Right && len(p.legend.cells) > 0 {
		right = max(right, p.besideAxes()+p.em+p.legend.size.X)
	}
	return left, right
}

// besideAxes returns the width of a heatmap's scale.
func (p *panel) besideAxes() float64 {
	if p.shades == nil {
		return 0
	}
	return p.shades.setScale(p.page, p.axes.Size().Y)
}

// finish places what depends on the whole of the axes.
func (p *panel) finish() {
	p.xTicks = ruler{p.x, p.page, p.axes.Size().X, false}.ticks()
	if len(p.slopes()) == 0 {
		return
	}
	ground := p.ground()
	if p.Legend.corner() {
		ground.take(p.cornerBox())
	}
	p.triangles = nil
	p.placeTriangles(ground)
}

// ground returns where the lines are.
func (p *panel) ground() terrain {
	ground := terrain{p.axes, p.em / 5, map[[2]int]bool{}}
	for _, s := range p.series {
		for _, run := range s.runs(p.x, p.y, p.axes) {
			for _, part := range clip(run, p.axes) {
				for _, b := range ground.dotted(part, s.pen.Width) {
					if s.pen.Width > 0 {
						ground.take(b)
					}
				}
			}
			for _, point := range run {
				if p.axes.Contains(point) {
					ground.take(grown(r2.Box{Min: point, Max: point}, 1.2*s.mark.radius))
				}
			}
		}
	}
	return ground
}

func (p *panel) draw(c canvas.Canvas) {
	if p.shades != nil {
		p.shades.draw(c, p.page, p.axes)
	} else {
		p.drawGrid(c)
	}
	for _, s := range p.series {
		runs := s.runs(p.x, p.y, p.axes)
		if halo := s; p.shades != nil && (s.mark.radius > 0 || p.shades.surrounds(s.runs(p.x, p.y, r2.NewBox(0, 0, 1, 1)))) {
			halo.pen.Ink, halo.pen.Width, halo.pen.Dashes = canvas.White, 2*s.pen.Width, nil
			halo.mark.ink, halo.mark.open = canvas.White, false
			halo.draw(c, runs, p.axes)
		}
		s.draw(c, runs, p.axes)
	}
	for _, t := range p.triangles {
		t.draw(c)
	}
	p.drawAxes(c)
	drawLines(c, p.title, p.centred(widest(p.title), p.cell.Max.Y))
	p.drawLegend(c)
}

// centred anchors something of the given width on the middle of the axes, as far as the cell allows.
func (p *panel) centred(width, top float64) canvas.Anchor {
	x := min(max(p.axes.Center().X, p.cell.Min.X+width/2), p.cell.Max.X-width/2)
	return canvas.Anchor{Vec: r2.Vec{X: x, Y: top}, Align: 0.5}
}

func (p *panel) drawGrid(c canvas.Canvas) {
	pen := canvas.Pen{Ink: grey(226), Width: 0.05 * p.em}
	line := func(from, to r2.Vec) { c.Stroke(canvas.Polyline(inBox(p.axes, from), inBox(p.axes, to)), pen) }
	for _, t := range p.xTicks {
		if t.major() {
			line(r2.Vec{X: t.share}, r2.Vec{X: t.share, Y: 1})
		}
	}
	for _, t := range p.yTicks {
		if t.major() {
			line(r2.Vec{Y: t.share}, r2.Vec{X: 1, Y: t.share})
		}
	}
}

func (p *panel) drawAxes(c canvas.Canvas) {
	c.Stroke(canvas.Rectangle(p.axes), p.framePen())
	p.drawTicks(c, p.xTicks, p.axes.Min, r2.Vec{X: p.axes.Max.X, Y: p.axes.Min.Y}, r2.Vec{Y: -1})
	p.drawTicks(c, p.yTicks, p.axes.Min, r2.Vec{X: p.axes.Min.X, Y: p.axes.Max.Y}, r2.Vec{X: -1})
	drawLines(c, p.xLabel, p.centred(widest(p.xLabel), p.belowTicks()))
	drawLines(c, p.yLabel, canvas.Anchor{Vec: r2.Vec{X: p.cell.Min.X, Y: p.axes.Center().Y}, Align: 0.5, Turned: true})
}

func (p *panel) belowTicks() float64 {
	return p.axes.Min.Y - p.em*(tickLength+tickGap+leading+labelGap)
}

func (p *panel) drawLegend(c canvas.Canvas) {
	size := p.legend.size
	corner := r2.Vec{X: p.centred(size.X, 0).X - size.X/2, Y: p.belowTicks() - height(p.xLabel) - p.em/2}
	switch {
	case len(p.legend.cells) == 0:
		return
	case p.Legend == Above:
		corner.Y = p.axes.Max.Y + p.legend.room() + 0.1*p.em
	case p.Legend == Right:
		corner = r2.Vec{X: p.axes.Max.X + p.besideAxes() + p.em, Y: p.axes.Max.Y}
	case p.Legend.corner():
		frame := p.cornerBox()
		c.Fill(canvas.Rectangle(frame), canvas.White)
		c.Stroke(canvas.Rectangle(frame), canvas.Pen{Ink: grey(170), Width: 0.05 * p.em})
		corner = r2.Add(frame.Center(), r2.Vec{X: -size.X / 2, Y: size.Y / 2})
	}
	p.legend.draw(c, corner)
}
