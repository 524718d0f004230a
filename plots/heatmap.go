package plots

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"

	"github.com/corridor/corridor/internal/canvas"
	"github.com/corridor/corridor/internal/contour"
)

// Heatmap shows a function on a rectangle in colour, with a scale beside it. It is drawn as filled
// contours, so it stays sharp at any size.
type Heatmap struct {
	Title, XLabel, YLabel    string
	Left, Right, Bottom, Top float64
	// At gives the value, or NaN to leave a point blank.
	At func(x, y float64) float64
	// ScaleLabel names the value.
	ScaleLabel string
	// LogY makes the vertical axis logarithmic.
	LogY bool
	// Lines are drawn on top.
	Lines []Line
}

func (h Heatmap) panel() *panel {
	return &panel{Chart: Chart{h.Title, Axis{Label: h.XLabel}, Axis{Label: h.YLabel, Log: h.LogY}, h.Lines}, heatmap: &h}
}

const (
	heatCells = 240
	heatBands = 48
	// The width of the scale and its distance from the axes, in ems.
	barWidth, barGap = 0.9, 0.9
)

// shading is a heatmap that has been sampled.
type shading struct {
	field *contour.Field
	scale scale
	ticks []tick
	label []canvas.Text
}

func (h *Heatmap) shade(x, y scale) *shading {
	// within undoes the rounding of a point that belongs on the edge.
	within := func(s scale, share, from, to float64) float64 {
		v := s.value(share)
		if nearest := min(max(v, min(from, to)), max(from, to)); math.Abs(s.share(nearest)-share) < 1e-9 {
			return nearest
		}
		return math.NaN()
	}
	field := contour.Sample(func(across, up float64) float64 {
		u, v := within(x, across, h.Left, h.Right), within(y, up, h.Bottom, h.Top)
		if h.At == nil || math.IsNaN(u+v) {
			return math.NaN()
		}
		return h.At(u, v)
	}, heatCells)
	lo, hi := field.Min, field.Max
	// An end that misses a round number by a hair should still show it.
	if unit := math.Pow(10, math.Floor(math.Log10(hi-lo))-2); unit > 0 {
		lo, hi = min(lo, unit*math.Floor(lo/unit+1e-3)), max(hi, unit*math.Ceil(hi/unit-1e-3))
	}
	return &shading{field: field, scale: Axis{Label: h.ScaleLabel}.fit(lo, hi, 0)}
}

// surrounds reports a line that has colour on both sides for a good part of its length.
func (s *shading) surrounds(runs [][]r2.Vec) bool {
	points, within := slices.Concat(runs...), 0
	for _, p := range points {
		if aside := (r2.Vec{Y: 0.02}); !s.field.Blank(r2.Add(p, aside)) && !s.field.Blank(r2.Sub(p, aside)) {
			within++
		}
	}
	return 5*within > len(points)
}

// setScale returns the width of the scale with its words.
func (s *shading) setScale(p *page, tall float64) float64 {
	s.ticks, s.label = ruler{s.scale, p, tall, true}.ticks(), p.Wrap(s.scale.Label, p.em, tall+p.em, 3)
	return s.labelOffset(p.em) + height(s.label)
}

func (s *shading) labelOffset(em float64) float64 {
	return em*(barGap+barWidth+tickLength+tickGap+labelGap) + widestTick(s.ticks)
}

// shades rise steadily in lightness from violet to yellow, so that the scale survives grey print.
func shades(monochrome bool) (inks []color.RGBA) {
	stops := []color.Color{color.RGBA{50, 10, 90, 255}, color.RGBA{50, 95, 145, 255},
		color.RGBA{35, 155, 135, 255}, color.RGBA{130, 205, 80, 255}, color.RGBA{245, 230, 60, 255}}
	colours, _ := moreland.NewLuminance(stops) // they do rise
	colours.SetMax(1)
	for i, shade := range colours.Palette(heatBands).Colors() {
		ink := color.RGBAModel.Convert(shade).(color.RGBA)
		if monochrome {
			ink = grey(uint8(45 + 190*i/heatBands))
		}
		inks = append(inks, ink)
	}
	return inks
}

// draw paints each band over all those below it, which leaves no seams.
func (s *shading) draw(c canvas.Canvas, p *page, axes r2.Box) {
	bar := r2.NewBox(axes.Max.X+barGap*p.em, axes.Min.Y, axes.Max.X+(barGap+barWidth)*p.em, axes.Max.Y)
	for band, ink := range shades(p.monochrome) {
		share := float64(band) / heatBands
		var region vg.Path
		for _, outline := range s.field.Above(s.scale.value(share)) {
			for i, point := range outline {
				outline[i] = inBox(axes, point)
			}
			region = append(region, canvas.Polygon(contour.Simplify(outline, 0.06)...)...)
		}
		if len(region) > 0 {
			c.Fill(region, ink)
		}
		c.Fill(canvas.Rectangle(r2.Box{Min: inBox(bar, r2.Vec{Y: share}), Max: bar.Max}), ink)
	}
	c.Stroke(canvas.Rectangle(bar), p.framePen())
	p.drawTicks(c, s.ticks, inBox(bar, r2.Vec{X: 1}), bar.Max, r2.Vec{X: 1})
	drawLines(c, s.label, canvas.Anchor{Vec: r2.Vec{X: axes.Max.X + s.labelOffset(p.em), Y: axes.Center().Y}, Align: 0.5, Turned: true})
}
