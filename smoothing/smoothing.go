// Package smoothing splits rough data into a smooth part and tails whose evolution
// under the heat equation is known in closed form (Hörfelt 2000, section 5.5).
//
// If f has a kink or jump and g is its tail, f + g is smooth, and a lattice carries it
// at its full order. Subtracting the exact evolution of g then recovers that of f.
package smoothing

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Degrees run from Off, which adds no tail, to MaxDegree.
const (
	Off       = -1
	MaxDegree = 3
)

// Side says on which side of its edge a tail lives.
type Side int

// The two sides.
const (
	Below Side = -1
	Above Side = 1
)

// Smoother makes tails of one shape: exp(−Gamma·u) times a polynomial of the given
// Degree, in the distance u from the edge. Gamma may have either sign.
type Smoother struct {
	Degree int
	Gamma  float64
}

// Validate reports a degree or gamma that is out of range.
func (s Smoother) Validate() error {
	if err := fault.Within("degree", float64(s.Degree), Off, MaxDegree); err != nil {
		return err
	}
	return fault.Number("gamma", s.Gamma)
}

// Tail is an exponential polynomial on one side of an edge, and zero on the other.
type Tail struct {
	edge, side, gamma float64
	coef              [MaxDegree + 1]float64
}

// Tail returns the tail whose value and first Degree derivatives at the edge are given.
func (s Smoother) Tail(edge float64, side Side, derivatives [MaxDegree + 1]float64) Tail {
	t := Tail{edge: edge, side: math.Copysign(1, float64(side)), gamma: s.Gamma}
	// The polynomial is the Taylor series of the data times that of exp(γu).
	scale := 1.0
	for j := range min(s.Degree, MaxDegree) + 1 {
		term := derivatives[j] * scale
		for k := j; k <= min(s.Degree, MaxDegree); k++ {
			t.coef[k] += term
			term *= s.Gamma / float64(k-j+1)
		}
		scale *= t.side / float64(j+1)
	}
	return t
}

// Cancel returns the tail that removes the kink or jump of f at the edge. It samples
// f on both sides, no further away than radius, where f must be otherwise smooth.
// A nil f has nothing to cancel.
func (s Smoother) Cancel(f func(float64) float64, edge, radius float64, side Side) Tail {
	if f == nil {
		return Tail{}
	}
	var jump [MaxDegree + 1]float64
	for _, direction := range [2]float64{-1, 1} {
		var nodes, values [7]float64
		for k := range nodes {
			nodes[k] = edge + direction*radius*(float64(k)+0.125)/float64(len(nodes))
			values[k] = f(nodes[k])
		}
		for k, d := range numeric.Taylor(nodes[:], values[:], edge) {
			jump[k] -= direction * float64(side) * d
		}
	}
	return s.Tail(edge, side, jump)
}

// At evaluates the tail. The edge belongs to it.
func (t Tail) At(x float64) float64 {
	u := t.side * (x - t.edge)
	if u < 0 {
		return 0
	}
	return math.Exp(-t.gamma*u) * (t.coef[0] + u*(t.coef[1]+u*(t.coef[2]+u*t.coef[3])))
}

// Evolved returns E[g(x + W)] for the tail g and a centred normal W of the given
// variance: lemma 5.1 of Hörfelt (2000).
func (t Tail) Evolved(x, variance float64) float64 {
	if variance <= 0 {
		return t.At(x)
	}
	deviation, depth := math.Sqrt(variance), t.side*(x-t.edge)
	tilted := depth - t.gamma*variance
	if max(depth, tilted) < -9*deviation {
		return 0
	}
	// moment is ∫₀^∞ uᵏ·exp(−γu) times the normal density of u.
	moment := numeric.CDF(depth / deviation)
	if t.gamma != 0 {
		moment = math.Exp(t.gamma*(t.gamma*variance/2-depth) + numeric.LogCDF(tilted/deviation))
	}
	boundary, sum := deviation*numeric.PDF(depth/deviation), 0.0
	for k, c := range t.coef {
		sum += c * moment
		moment, boundary = tilted*moment+boundary, float64(k+1)*variance*moment
	}
	return sum
}
