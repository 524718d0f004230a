package paths

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

const (
	degree = 8
	// tableTol is the error allowed in a panel, over its largest value.
	tableTol = 1e-5
)

// table holds a function that rises to one peak and falls, up to a factor, and is zero
// outside its panels. Each has its own relative accuracy, since a conditioned path may
// have to pass where the function is tiny.
type table struct {
	edges  []float64
	panels []panel
	peak   float64
}

// panel holds the Chebyshev coefficients between two edges.
type panel [degree + 1]float64

// cosines holds cos(jπ/degree). The nodes include both ends of a panel, so a function
// with one peak cannot hide a steep layer between two panels.
var cosines = func() (c [2 * degree]float64) {
	for j := range c {
		c[j] = math.Cos(float64(j) * math.Pi / degree)
	}
	return c
}()

// newTable splits the given panels until f is resolved, is below floor, or the width is
// down to narrowest. It returns the table, scaled to a peak of 1, and that peak's height.
func newTable(f func(float64) float64, edges []float64, narrowest, floor float64) (t table, height float64) {
	t.edges = []float64{edges[0]}
	var around float64 // the spacing of the nodes at the peak
	var cover func(lo, hi float64)
	cover = func(lo, hi float64) {
		var values panel
		largest, at := 0.0, lo
		for j := range values {
			y := (lo*(1-cosines[j]) + hi*(1+cosines[j])) / 2
			if values[j] = f(y); values[j] > largest {
				largest, at = values[j], y
			}
		}
		p := interpolate(values)
		tail := math.Abs(p[degree]) + math.Abs(p[degree-1])
		if middle := (lo + hi) / 2; tail > max(tableTol*largest, floor) && hi-lo > narrowest && middle > lo && middle < hi {
			cover(lo, middle)
			cover(middle, hi)
			return
		}
		t.edges, t.panels = append(t.edges, hi), append(t.panels, p)
		if largest > height {
			height, t.peak, around = largest, at, (hi-lo)/4
		}
	}
	for i := 1; i < len(edges); i++ {
		cover(edges[i-1], edges[i])
	}
	depth := func(y float64) float64 { return -t.at(y) }
	if y, lowest := numeric.Minimum(depth, max(t.peak-around, t.lo()), min(t.peak+around, t.hi()), 12); -lowest > height {
		t.peak, height = y, -lowest
	}
	// Only ratios matter, and over many steps the values themselves would underflow.
	for i := range t.panels {
		for k := range t.panels[i] {
			t.panels[i][k] /= height
		}
	}
	return t, height
}

func interpolate(values panel) (p panel) {
	values[0] /= 2
	values[degree] /= 2
	for k := range p {
		for j, v := range values {
			p[k] += v * cosines[j*k%(2*degree)] * 2 / degree
		}
	}
	p[0] /= 2
	p[degree] /= 2
	return p
}

func (t *table) lo() float64 { return t.edges[0] }
func (t *table) hi() float64 { return t.edges[len(t.edges)-1] }

func (t *table) at(y float64) float64 {
	if !(y >= t.lo() && y <= t.hi()) {
		return 0
	}
	i := min(numeric.Above(t.edges, y), len(t.panels)) - 1
	lo, hi, p := t.edges[i], t.edges[i+1], &t.panels[i]
	u := (2*y - lo - hi) / (hi - lo)
	var b1, b2 float64
	for k := degree; k > 0; k-- {
		b1, b2 = p[k]-b2+2*u*b1, b1
	}
	return max(p[0]-b2+u*b1, 0)
}

// ceiling bounds the function between lo and hi.
func (t *table) ceiling(lo, hi float64) float64 {
	const margin = 1.01
	if lo <= t.peak && t.peak <= hi {
		return margin
	}
	return margin * t.at(min(max(t.peak, lo), hi))
}
