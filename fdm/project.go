package fdm

import (
	"slices"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// stencil is the number of nodes in an interpolant of the grid.
const stencil = 8

// run is the nodes from first up to, but not including, end.
type run struct{ first, end int }

// roughRuns returns the nodes near a break, a wall or a level. Elsewhere a sample of the
// data is its projection, to the order of the interpolant.
func (l *layout) roughRuns(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) (runs []run) {
	count := len(to.Nodes)
	points := slices.Concat(data.Breaks, l.edges)
	if data.Inner == nil {
		points = append(points, data.Knots...)
	} else if inner := data.Inner; len(inner.Nodes) > 1 && 3*(inner.Hi-inner.Lo)/float64(len(inner.Nodes)) < (to.Hi-to.Lo)/float64(count) {
		return []run{{0, count}} // the next leg has finer features than these nodes can show
	}
	slices.Sort(points)
	for _, y := range points {
		if y == to.Lo && (!to.LoWall || leg.LowerMirror) || y == to.Hi && (!to.HiWall || leg.UpperMirror) || y < to.Lo || y > to.Hi {
			continue
		}
		j := numeric.Above(to.Nodes, y)
		near := run{max(j-stencil-1, 0), min(j+stencil+1, count)}
		if last := len(runs) - 1; last >= 0 && near.first <= runs[last].end {
			runs[last].end = near.end
		} else {
			runs = append(runs, near)
		}
	}
	return runs
}

// project sets the values so that the trapezoidal rule on them integrates the data
// against any smooth function to high order, wherever the kinks and jumps fall. The
// line through the rebates is taken out first, since the nodes carry it exactly.
func project(to *kernel.Layer, data *kernel.Data, r run, below, above float64) {
	line := func(y float64) float64 { return below + (above-below)*(y-to.Lo)/(to.Hi-to.Lo) }
	clear(to.Re[r.first:r.end])
	if len(to.Im) > 0 {
		clear(to.Im[r.first:r.end])
	}
	var buffer [stencil]float64
	// An interpolant turned inward at an end reaches a whole stencil away.
	cells := to.Nodes[max(r.first-stencil, 0):min(r.end+stencil, len(to.Nodes))]
	data.Quadrature(cells, 3, func(y, weight, re, im float64) {
		if re -= line(y); re == 0 && im == 0 {
			return
		}
		first, basis := to.Basis(buffer[:], y)
		for j := max(first, r.first); j < min(first+len(basis), r.end); j++ {
			if to.Re[j] += weight * basis[j-first] * re; im != 0 {
				to.Im[j] += weight * basis[j-first] * im
			}
		}
	})
	for j := r.first; j < r.end; j++ {
		if to.Re[j] = to.Re[j]/to.Weights[j] + line(to.Nodes[j]); len(to.Im) > 0 {
			to.Im[j] /= to.Weights[j]
		}
	}
}
