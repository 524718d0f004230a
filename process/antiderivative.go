package process

import (
	"math"
	"sort"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// antiderivative is t ↦ ∫₀ᵗ f, with relative precision near 0.
type antiderivative struct {
	pieces numeric.Piecewise
	ends   []float64     // its values at the right ends of the pieces
	first  numeric.Piece // f itself on the first piece
}

// integrate integrates f up to the horizon, and records a fault under key if that cannot be done accurately.
// Errors are measured against |f| or floor, whichever is more. Before onset, f counts as constant.
func (u *Unit) integrate(key string, f func(float64) float64, knots []float64, onset, floor float64) *antiderivative {
	pieces := resolve(u.skippingPoints(f), numeric.Edges(0, u.horizon, knots), onset, floor)
	if t, found := unresolvedTime(pieces, floor); found {
		u.faults.Fail(singularity(key, f, t, u.horizon))
	}
	a := &antiderivative{pieces: pieces.Integral(), ends: make([]float64, len(pieces)), first: pieces[0]}
	for i := range a.pieces {
		a.ends[i] = a.pieces[i].At(a.pieces[i].Hi)
	}
	return a
}

// skippingPoints returns f with a bad value at a single float replaced by its neighbour's: closing in on log|t − c|
// may land on c itself, which adds nothing to an integral.
func (u *Unit) skippingPoints(f func(float64) float64) func(float64) float64 {
	return func(t float64) float64 {
		before := u.faults
		if v := f(t); before.Err() != nil || u.faults.Err() == nil && fault.Finite(v) {
			return v
		}
		u.faults = before
		return f(math.Nextafter(t, 0))
	}
}

func resolve(f func(float64) float64, edges []float64, onset, floor float64) (pieces numeric.Piecewise) {
	const tol = 1e-14
	if onset > 0 {
		frozen := f(onset)
		pieces = append(pieces, numeric.Fit(func(float64) float64 { return frozen }, 0, onset))
		edges = edges[sort.SearchFloat64s(edges, onset):]
		// Resolve tells times apart only in relation to its whole interval, so it gets the graded cells one by one.
		for horizon := edges[len(edges)-1]; edges[0] < horizon/1024; edges = edges[1:] {
			// A power goes through a logarithm, and is rounded in proportion to it.
			cell, _ := numeric.Resolve(f, edges[:2], tol*max(1, math.Abs(math.Log(edges[0]))/10), floor)
			pieces = append(pieces, cell...)
		}
	}
	rest, _ := numeric.Resolve(f, edges, tol, floor)
	if onset == 0 {
		return rest
	}
	return append(pieces, rest...)
}

// unresolvedTime reports whether the pieces leave an error that would show in their integral, and where most lies.
func unresolvedTime(pieces numeric.Piecewise, floor float64) (t float64, found bool) {
	var total, doubt, worst float64
	for i := range pieces {
		p := &pieces[i]
		width := p.Hi - p.Lo
		total += width * max(p.Size(), floor)
		miss := width * p.Tail()
		// On a wide piece the tail is rounding noise, which averages out.
		if width > 1e-9*p.Hi {
			miss /= 100
		}
		if doubt += miss; miss > worst {
			t, worst = (p.Lo+p.Hi)/2, miss
		}
	}
	return t, doubt > 1e-13*total
}

// singularity words the refusal of an f that could not be integrated across a time.
func singularity(key string, f func(float64) float64, t, horizon float64) error {
	// On either side, distance·|f| falls toward an integrable singularity.
	mass := func(distance float64) float64 {
		size := math.Abs(f(t - distance))
		if t+distance < horizon {
			size += math.Abs(f(t + distance))
		}
		return distance * size
	}
	if mass(1e-11*t) > 0.97*mass(1e-8*t) && mass(1e-8*t) > 0.97*mass(1e-5*t) {
		return notIntegrable(key, t)
	}
	return tooSingular(key, t)
}

func notIntegrable(key string, t float64) error {
	if key == "vol" {
		return fault.Invalid(key, "grows so fast near t = %.6g that the variance is infinite", t)
	}
	return fault.Invalid(key, "grows so fast near t = %.6g that it has no integral", t)
}

func tooSingular(key string, t float64) error {
	return fault.Unsupported("%s is too singular near t = %.6g to integrate accurately; cap it with min", key, t)
}

func (a *antiderivative) total() float64 { return a.ends[len(a.ends)-1] }

func (a *antiderivative) at(t float64) float64 {
	if t < a.first.Hi/1024 {
		// The series would give a small value as a difference of large ones.
		return numeric.Gauss(8).Sum(a.first.At, 0, t)
	}
	return a.pieces.At(t)
}

// inverse returns the time at which the integral of a positive f reaches a value.
func (a *antiderivative) inverse(value float64) float64 {
	i := sort.SearchFloat64s(a.ends[:len(a.ends)-1], value)
	lo, hi, atLo, atHi := a.pieces[i].Lo, a.pieces[i].Hi, 0.0, a.ends[i]
	if i > 0 {
		atLo = a.ends[i-1]
	}
	// Root is precise only in relation to its bracket, which must therefore not reach down to 0.
	for lo == 0 && hi > 0 {
		if t, v := hi/1024, a.at(hi/1024); v < value {
			lo, atLo = t, v
		} else {
			hi, atHi = t, v
		}
	}
	return numeric.Root(func(t float64) float64 { return a.at(t) - value }, lo, hi, atLo-value, atHi-value, 4e-16*lo)
}
