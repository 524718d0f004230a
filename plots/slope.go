package plots

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/corridor/corridor/internal/canvas"
	"github.com/corridor/corridor/internal/fault"
)

// triangle shows a slope on logarithmic axes. Its last corner is the right angle.
type triangle struct {
	corners [3]r2.Vec
	labels  [2]canvas.Text // of the run and of the rise
	anchors [2]canvas.Anchor
}

func trianglePen(em float64) canvas.Pen { return canvas.Pen{Ink: grey(70), Width: 0.06 * em} }

// slopes returns those that the visible lines ask for, each once.
func (p *panel) slopes() (slopes []float64) {
	for _, s := range p.series {
		if p.X.Log && p.Y.Log && s.Slope != 0 && fault.Finite(s.Slope) && p.visible(s) && !slices.Contains(slopes, s.Slope) {
			slopes = append(slopes, s.Slope)
		}
	}
	return slopes
}

// placeTriangles puts each as close to a line of its slope as it can go without touching anything.
func (p *panel) placeTriangles(ground terrain) {
	for _, slope := range p.slopes() {
		best, cost := triangle{}, math.Inf(1)
		for _, s := range p.series {
			if s.Slope != slope {
				continue
			}
			for _, shrink := range []float64{1, 0.7} {
				p.tryTriangles(s, shrink, func(t triangle, distance float64) {
					if distance += (1 - shrink) * 5 * p.em; distance < cost && !slices.ContainsFunc(t.footprint(ground), func(b r2.Box) bool { return !ground.free(b) }) {
						best, cost = t, distance
					}
				})
			}
		}
		if math.IsInf(cost, 1) {
			continue
		}
		for _, b := range best.footprint(ground) {
			ground.take(grown(b, p.em/2))
		}
		p.triangles = append(p.triangles, best)
	}
}

// tryTriangles offers positions on both sides of the line, each with a measure of how far it is from the best.
func (p *panel) tryTriangles(s series, shrink float64, offer func(t triangle, distance float64)) {
	size := p.axes.Size()
	steepness := s.Slope * (size.Y / (p.y.hi - p.y.lo)) / (size.X / (p.x.hi - p.x.lo))
	run := shrink * min(max(2.8*p.em/max(1, math.Abs(steepness)), 0.9*p.em/math.Abs(steepness)), size.X/4)
	half := r2.Vec{X: run / 2, Y: steepness * run / 2}
	labels := [2]canvas.Text{p.Set(`\(1\)`, p.em), p.Set(`\(`+strconv.FormatFloat(math.Abs(s.Slope), 'g', 3, 64)+`\)`, p.em)}
	normal := r2.Unit(r2.Vec{X: -half.Y, Y: half.X})
	points := slices.DeleteFunc(slices.Concat(s.runs(p.x, p.y, p.axes)...), func(v r2.Vec) bool { return !p.axes.Contains(v) })
	for share := 0.05; share < 1 && len(points) > 1 && math.Abs(half.Y) < size.Y/2; share += 0.05 {
		whole, part := math.Modf(share * float64(len(points)-1))
		on := along(points[int(whole)], points[int(whole)+1], part)
		for gap := 0.5 * p.em; gap < 3.5*p.em; gap += p.em / 4 {
			for _, side := range []float64{-1, 1} {
				middle := r2.Add(on, r2.Scale(side*gap, normal))
				if p.nearerAnother(middle, on, s) {
					continue
				}
				offer(newTriangle(r2.Sub(middle, half), r2.Add(middle, half), side > 0, labels), gap+2*p.em*math.Abs(share-0.7)+p.em*(1+side)/8)
			}
		}
	}
}

// nearerAnother reports a line of another slope that is much nearer a place than its point on the series is.
func (p *panel) nearerAnother(place, on r2.Vec, s series) bool {
	return slices.ContainsFunc(p.series, func(other series) bool {
		if other.Slope == s.Slope || other.Slope == 0 {
			return false
		}
		return distance(place, other.runs(p.x, p.y, p.axes)) < 0.7*r2.Norm(r2.Sub(place, on))
	})
}

// newTriangle has its long side from left to right, and its right angle above or below that.
func newTriangle(left, right r2.Vec, above bool, labels [2]canvas.Text) triangle {
	em, level, upright := labels[0].Size, left, right
	if above != (left.Y > right.Y) {
		level, upright = right, left
	}
	corner := r2.Vec{X: upright.X, Y: level.Y}
	t := triangle{corners: [3]r2.Vec{left, right, corner}, labels: labels}
	t.anchors[0] = canvas.Anchor{Vec: r2.Vec{X: (left.X + right.X) / 2, Y: corner.Y - 0.95*em}, Align: 0.5}
	if above {
		t.anchors[0].Y = corner.Y + 0.28*em
	}
	t.anchors[1] = canvas.Anchor{Vec: r2.Vec{X: corner.X + 0.25*em, Y: (left.Y+right.Y)/2 - canvas.Middle*em}}
	if upright == left {
		t.anchors[1].X, t.anchors[1].Align = corner.X-0.25*em, 1
	}
	return t
}

func (t triangle) footprint(ground terrain) []r2.Box {
	boxes := []r2.Box{t.labels[0].Bounds(t.anchors[0]), t.labels[1].Bounds(t.anchors[1])}
	return append(boxes, ground.dotted(append(t.corners[:], t.corners[0]), ground.side)...)
}

func (t triangle) draw(c canvas.Canvas) {
	c.Stroke(canvas.Polygon(t.corners[:]...), trianglePen(t.labels[0].Size))
	for i, label := range t.labels {
		c.Text(label, t.anchors[i])
	}
}
