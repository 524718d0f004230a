package analytic

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Daniels is the upper boundary on which images of weights Near and Far, at Distance
// and twice Distance, cancel a standard Brownian motion (Daniels 1969).
// Daniels{1, 0.5, 0.5} is the curve of [boundary.Daniels].
type Daniels struct{ Distance, Near, Far float64 }

func (d Daniels) validate(t float64) error {
	return cmp.Or(fault.Positive("Distance", d.Distance), fault.Positive("Near", d.Near),
		fault.Within("Far", d.Far, -d.Near*d.Near/4, math.Inf(1)), fault.Positive("t", t))
}

// At returns the boundary at time t.
func (d Daniels) At(t float64) float64 {
	return d.Distance/2 - t/d.Distance*math.Log(d.root(t))
}

// root is one over the nearer image on the boundary, where the two images add up to 1. So the share of the
// nearer is Near/root.
func (d Daniels) root(t float64) float64 {
	return d.Near/2 + math.Sqrt(d.Near*d.Near/4+d.Far*math.Exp(-d.Distance*d.Distance/t))
}

// logChances returns the logs of the chances that a bridge to y at time t misses the boundary and touches it.
func (d Daniels) logChances(t, y float64) (survival, touch float64) {
	exponent := d.Distance * (y - d.At(t)) / t
	if exponent >= 0 {
		return math.Inf(-1), 0
	}
	near := d.Near / d.root(t)
	image, far := math.Exp(exponent), 1-near
	return math.Log(-math.Expm1(exponent) * (1 + far*image)), exponent + math.Log(near+far*image)
}

// passage returns the law of the first passage up to the horizon, in z = Distance/(2√t).
func (d Daniels) passage(horizon float64) passage {
	level := d.Distance / 2
	return passage{
		level: level, horizon: horizon,
		ceiling: math.Log(4) + max(math.Log(d.root(0)), math.Log(d.root(horizon)), 0)/2,
		logWeight: func(z, t float64) float64 {
			root := d.root(t)
			pull := math.Log(root) / 2
			return math.Log(2*(2-d.Near/root)) + pull - pull*pull/(2*z*z)
		},
	}
}

// Survival returns the chance of not having met the boundary by time t.
func (d Daniels) Survival(t float64) (float64, error) {
	if err := d.validate(t); err != nil {
		return 0, err
	}
	below := func(source float64) float64 { return numeric.CDF((d.At(t) - source) / math.Sqrt(t)) }
	return below(0) - d.Near*below(d.Distance) - d.Far*below(2*d.Distance), nil
}

// ExitDensity returns the density of the first passage at time t.
func (d Daniels) ExitDensity(t float64) (float64, error) {
	if err := d.validate(t); err != nil {
		return 0, err
	}
	y, a := d.At(t), d.Distance
	return a / (2 * t) * (d.Near*numeric.Gaussian(y-a, t) + 2*d.Far*numeric.Gaussian(y-2*a, t)), nil
}

// images returns the two images over the free density at (t, y).
func (d Daniels) images(t, y float64) (near, far float64) {
	a := d.Distance
	return math.Exp(a * (y - a/2) / t), math.Exp(2 * a * (y - a) / t)
}

// fitDaniels returns the member of the family that agrees with the curve at three times.
func fitDaniels(curve func(t float64) float64, horizon float64) (Daniels, bool) {
	d := Daniels{Distance: 2 * curve(0)}
	near1, far1 := d.images(horizon/8, curve(horizon/8))
	near2, far2 := d.images(horizon, curve(horizon))
	determinant := near1*far2 - near2*far1
	d.Near, d.Far = (far2-far1)/determinant, (near1-near2)/determinant
	return d, d.validate(horizon) == nil
}
