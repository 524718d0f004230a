package grid

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/numeric"
)

// Axis has the nodes of a second factor, z = lo + scale·sinh(βu) for u in [0, 1]. They crowd
// toward lo if the scale is small beside the range.
type Axis struct {
	Nodes           []float64
	us              []float64
	lo, scale, beta float64
}

// NewAxis has a node for each of the increasing us.
func NewAxis(lo, hi, scale float64, us []float64) *Axis {
	a := &Axis{us: us, lo: lo, scale: scale, beta: math.Asinh((hi - lo) / scale)}
	for _, u := range us {
		a.Nodes = append(a.Nodes, lo+scale*math.Sinh(a.beta*u))
	}
	return a
}

// Weights returns those that give the value at z and its first two derivatives, from a polynomial in u
// through the nearest nodes, at most so many. They are for the nodes numbered first, first+1, ….
func (a *Axis) Weights(z float64, most int) (first int, weights [3][]float64) {
	u, count := math.Asinh((z-a.lo)/a.scale)/a.beta, min(most, len(a.us))
	first = numeric.Stencil(numeric.Above(a.us, u+1e-12)-count%2, count, len(a.us))
	weights = cardinalSeries(a.us[first:][:count], u)
	slope, bend := a.scale*a.beta*math.Cosh(a.beta*u), a.beta*a.beta*(z-a.lo)
	floats.Scale(1/slope, weights[1])
	floats.AddScaled(weights[2], -bend, weights[1])
	floats.Scale(1/(slope*slope), weights[2])
	return first, weights
}

// cardinalSeries returns the weights of the value at x and of two derivatives.
func cardinalSeries(nodes []float64, x float64) (w [3][]float64) {
	for k := range w {
		w[k] = make([]float64, len(nodes))
	}
	for j, own := range nodes {
		// The Taylor series at x of this node's cardinal polynomial, one factor at a time.
		value, slope, bend := 1.0, 0.0, 0.0
		for i, other := range nodes {
			if i != j {
				rate := 1 / (own - other)
				level := (x - other) * rate
				value, slope, bend = value*level, slope*level+value*rate, bend*level+2*slope*rate
			}
		}
		w[0][j], w[1][j], w[2][j] = value, slope, bend
	}
	return w
}
