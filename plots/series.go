package plots

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/corridor/corridor/internal/canvas"
	"github.com/corridor/corridor/internal/contour"
)

var palette = [...]color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}}

// fewPoints is the most that a line can have for its markers to be of full size.
const fewPoints = 24

// black is the index of that colour in the palette.
const black = 6

var dashes = [...][]float64{nil, {6, 2}, {2, 1.5}, {6, 1.5, 1.5, 1.5}, {10, 3}, {1, 2.5}}

// dashesOf pairs the dashes with other colours each time round the palette.
func dashesOf(index int) []float64 {
	if index == black {
		return nil
	}
	return dashes[(index%len(palette)+index/len(palette))%len(dashes)]
}

func grey(level uint8) color.RGBA { return color.RGBA{level, level, level, 255} }

// series is a line with its place among the others.
type series struct {
	Line
	// layer is how many lines lie under it, and covered reports one that lies on it.
	layer   int
	covered bool
	pen     canvas.Pen
	mark    marker
}

// newSeries gives each line that has no colour its own.
func newSeries(lines []Line) (all []series) {
	type pick struct {
		style Style
		color int
	}
	taken := map[pick]bool{}
	for _, l := range lines {
		taken[pick{l.Style, l.Color}] = l.Color > 0
	}
	for _, l := range lines {
		if l.Color <= 0 && (l.Style != Thin || l.Label != "") {
			for l.Color = 0; taken[pick{l.Style, l.Color}]; {
				l.Color++
			}
			taken[pick{l.Style, l.Color}] = true
		}
		l.Color = max(l.Color, 0)
		all = append(all, series{Line: l})
	}
	return all
}

// runs returns the unbroken stretches of the line, placed in the box.
func (s series) runs(x, y scale, box r2.Box) (runs [][]r2.Vec) {
	broken := true
	for i := range s.X {
		if !x.shows(s.X[i]) || !y.shows(s.Y[i]) {
			broken = true
			continue
		}
		if broken {
			runs, broken = append(runs, nil), false
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], inBox(box, r2.Vec{X: x.share(s.X[i]), Y: y.share(s.Y[i])}))
	}
	return runs
}

func inBox(box r2.Box, share r2.Vec) r2.Vec {
	return r2.Add(box.Min, r2.Vec{X: share.X * box.Size().X, Y: share.Y * box.Size().Y})
}

// findLayers notes which lines lie on earlier ones for a good part of their length.
func findLayers(all []series, x, y scale) {
	const probes, near, most = 24, 0.009, 40
	unit := r2.NewBox(0, 0, 1, 1)
	var earlier []int
	runs := make([][][]r2.Vec, len(all))
	for j := range all {
		top := &all[j]
		if top.Style == Thin || top.Style == Guide || top.Style == Dots || len(earlier) == most {
			continue
		}
		runs[j] = top.runs(x, y, unit)
		points := slices.Concat(runs[j]...)
		for _, i := range earlier {
			under, hits, tried := &all[i], 0, 0
			if under.Color == top.Color || under.Style != top.Style && (under.Style == Hollow || top.Style == Hollow) {
				continue
			}
			for k := 0; k < len(points); k += 1 + len(points)/probes {
				if tried++; distance(points[k], runs[i]) < near {
					hits++
				}
			}
			// Lines with no markers have dashes of their own, which serve where they share only a tail.
			if hits > 0 && 8*hits >= 7*tried || top.Style != Smooth && hits > 1 && 3*hits > tried {
				top.layer, under.covered = max(top.layer, under.layer+1), true
			}
		}
		earlier = append(earlier, j)
	}
}

// distance is measured straight up or down, so that a zigzag is not near all that it sweeps over.
func distance(p r2.Vec, runs [][]r2.Vec) float64 {
	least := math.Inf(1)
	for _, run := range runs {
		for i, b := range run {
			if a := run[max(i-1, 0)]; (a.X-p.X)*(b.X-p.X) < 0 {
				least = min(least, math.Abs(along(a, b, (p.X-a.X)/(b.X-a.X)).Y-p.Y))
			} else if len(run) <= fewPoints || b.X == p.X {
				least = min(least, r2.Norm(r2.Sub(p, b)))
			}
		}
	}
	return least
}

// agreeWith makes a line look the same in two panels. Dashes alone show a Smooth line through
// another, so it changes only if it coincides in both.
func (s *series) agreeWith(twin *series) {
	if s.Style == Smooth {
		s.layer, s.covered = min(s.layer, twin.layer), s.covered && twin.covered
	} else {
		s.layer = max(s.layer, twin.layer)
	}
	twin.layer, twin.covered = s.layer, s.covered
}

// dress picks the pen and the marker. Their sizes follow that of the font, em. A busy panel has a line of many points.
func (s *series) dress(em float64, monochrome, busy bool) {
	unit, hue := em/10, s.Color%len(palette)
	ink, crowded := palette[hue], len(s.X) > fewPoints || busy && len(s.X) > fewPoints/2
	if monochrome {
		ink = canvas.Black
	}
	s.pen, s.mark = canvas.Pen{Ink: ink, Width: 1.2}, marker{ink: ink}
	switch s.Style {
	case Marked:
		s.mark.shape, s.mark.radius = s.Color%len(outlines), 2.8
		if s.mark.open = s.Color/len(outlines)%2 == 1; crowded {
			s.mark.radius, s.pen.Width = 1.5, 0.8
		}
		if monochrome {
			s.pen.Width, s.pen.Dashes = 0.8, dashesOf(s.Color)
		}
	case Smooth:
		// Without markers, dashes tell the lines apart in grey print.
		if s.pen.Dashes = dashesOf(s.Color); monochrome && hue == black {
			s.pen.Width = 2
		}
		if s.covered && s.layer == 0 {
			s.pen.Width, s.pen.Ink = 3.2, lighter(ink)
		}
	case Thin:
		if s.pen.Width = 0.6; monochrome {
			s.pen.Ink = grey(uint8(40 * (hue % 4)))
		}
	case Dashed:
		s.pen.Width, s.pen.Dashes = 0.7, []float64{4, 3}
	case Guide:
		s.pen = canvas.Pen{Ink: grey(120), Width: 0.7, Dashes: [...][]float64{{1, 2}, {5, 2, 1, 2}, {8, 3}, {3, 5}}[s.Color%4]}
	case Dots:
		if s.pen.Width, s.mark.radius = 0, 0.8; len(s.X) <= 150 {
			s.mark.radius = 1.5
		}
	case Hollow:
		if s.pen.Width, s.mark.radius, s.mark.open = 0, 3.2, true; crowded {
			s.mark.radius = 1.6
		}
	}
	if layer := min(s.layer, 4); layer > 0 {
		// Each layer has a shorter dash in the same period, which leaves some of all below it.
		dash := 4.5 / float64(layer)
		if s.pen.Dashes = []float64{dash, 9 - dash}; s.mark.radius > 0 {
			s.mark.radius, s.mark.open = s.mark.radius*(1+0.6*float64(layer)), true
		}
	}
	s.pen.Width, s.mark.radius, s.mark.width = unit*s.pen.Width, unit*s.mark.radius, unit*0.8
	s.pen.Dashes = slices.Clone(s.pen.Dashes)
	for i := range s.pen.Dashes {
		s.pen.Dashes[i] *= unit
	}
}

func lighter(c color.RGBA) color.RGBA { return color.RGBA{c.R/2 + 127, c.G/2 + 127, c.B/2 + 127, 255} }

// draw clips the runs to the box.
func (s series) draw(c canvas.Canvas, runs [][]r2.Vec, box r2.Box) {
	stride := 1
	if s.layer > 0 && s.Style == Marked {
		stride += len(s.X) / 16 // large markers would run together
	}
	for _, run := range runs {
		mark := s.mark
		if len(run) == 1 && mark.radius == 0 {
			mark.radius = 1.2 * s.pen.Width // a point between two gaps
		}
		for _, part := range clip(run, box) {
			if s.pen.Width > 0 {
				c.Stroke(canvas.Polyline(contour.Simplify(part, 0.03)...), s.pen)
			}
		}
		var marked []r2.Vec
		for i := s.layer % stride; i < len(run) && mark.radius > 0; i += stride {
			if grown(box, 1e-6).Contains(run[i]) {
				marked = append(marked, run[i])
			}
		}
		mark.draw(c, marked...)
	}
}
