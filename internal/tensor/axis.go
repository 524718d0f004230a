package tensor

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// Axis lays the second axis up to a score k, with a node for each u. The nodes of a variance crowd toward 0, on
// the given share of its usual size.
func Axis(f kernel.Factor, k, share float64, us []float64) *grid.Axis {
	lo, hi := f.Range(k)
	scale := 100 * (hi - lo)
	if f.Root {
		scale = share * (f.High*f.High + 2*f.Deviation*f.Deviation)
	}
	return grid.NewAxis(lo, hi, scale, us)
}

// gaussAxis has the Gauss points of a weight like the factor's law. Collocation at them is Galerkin's method with that weight, so
// it needs no condition at the ends, and the errors where paths are rare count for as little as they should. The
// variance of the weight is narrowing times that of the law. The scales say how much each node counts, as a share of the most.
func gaussAxis(f kernel.Factor, count int, share, narrowing float64) (axis *grid.Axis, scales []float64) {
	k, samples := math.Sqrt(2*narrowing*(4.5*float64(count)+20)), make([]float64, 6*count+40)
	for i := range samples {
		samples[i] = math.Pow(math.Sin(math.Pi/2*(float64(i)+0.5)/float64(len(samples))), 2)
	}
	weights, power := make([]float64, len(samples)), 1.0
	if f.Root {
		power = min(max(f.Power, 0.03), 0.5)
	}
	below := 0.0
	for i, z := range Axis(f, k, share, samples).Nodes {
		above := math.Pow(math.Sin(math.Pi/2*float64(i+1)/float64(len(samples))), 2*power)
		weights[i], below = (above-below)*math.Exp(-math.Pow(f.Score(z), 2)/(2*narrowing)), above
	}
	us := gaussPoints(samples, weights, count)
	scales = numeric.Barycentric(us)
	for j, largest := 0, floats.Norm(scales, math.Inf(1)); j < count; j++ {
		scales[j] = math.Abs(scales[j]) / largest
	}
	return Axis(f, k, share, us), scales
}

// gaussPoints returns those of a discrete measure, by Lanczos' recurrence.
func gaussPoints(samples, weights []float64, count int) []float64 {
	diagonal, beside := make([]float64, count), make([]float64, count)
	previous, latest := make([]float64, len(samples)), make([]float64, len(samples))
	for i, weight := range weights {
		latest[i] = math.Sqrt(weight)
	}
	floats.Scale(1/floats.Norm(latest, 2), latest)
	for k, norm := 0, 0.0; k < count; k++ {
		for i, x := range samples {
			previous[i] = x*latest[i] - norm*previous[i]
		}
		diagonal[k] = floats.Dot(previous, latest)
		floats.AddScaled(previous, -diagonal[k], latest)
		norm = math.Sqrt(floats.Dot(previous, previous))
		floats.Scale(1/norm, previous)
		beside[k], previous, latest = norm, latest, previous
	}
	gonum.Implementation{}.Dsterf(count, diagonal, beside)
	return diagonal
}
