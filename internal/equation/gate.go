package equation

import (
	"math"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
)

// crop returns the span without the parts in which the gate stops a path and pays nothing.
func crop(g grid.Gate, span grid.Span) grid.Span {
	if g.Below == 0 && g.Lo < span.Hi {
		span.Lo = max(span.Lo, g.Lo)
	}
	if g.Above == 0 && g.Hi > span.Lo {
		span.Hi = min(span.Hi, g.Hi)
	}
	return span
}

// gateEdges returns, in order, the finite ends of the gate and those of the points that lie inside.
func gateEdges(g grid.Gate, points []float64) []float64 {
	edges := numeric.Edges(g.Lo, g.Hi, points)
	if math.IsInf(edges[0], 0) {
		edges = edges[1:]
	}
	if n := len(edges); n > 0 && math.IsInf(edges[n-1], 0) {
		edges = edges[:n-1]
	}
	return edges
}
