package analytic

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/terminal"
)

// OccupationDensity returns the joint density of the end value z and of the time tau
// spent below zero, for a standard Brownian motion started at x and run to the horizon.
// It covers the four regions of Linetsky (1999). Paths that never meet zero are not
// in it: they are an atom at tau = 0 or at the horizon.
func OccupationDensity(x, z, tau, horizon float64) (float64, error) {
	if err := cmp.Or(fault.Number("x", x), fault.Number("z", z), fault.Positive("horizon", horizon), fault.Within("tau", tau, 0, horizon)); err != nil {
		return 0, err
	}
	if tau == 0 || tau == horizon {
		return 0, fault.Invalid("tau", "is %g; the density exists only strictly between 0 and the horizon", tau)
	}
	return jointDensity(x, z, tau, horizon-tau, 0), nil
}

// jointDensity is OccupationDensity times exp(tilt), for given times below and above.
//
// Given the local time l at zero, those times are independent first-passage times over
// the distances travelled on each side plus l. The integral over l is Gaussian.
func jointDensity(x, z, below, above, tilt float64) float64 {
	total := below + above
	up, down := max(x, 0)+max(z, 0), max(-x, 0)+max(-z, 0)
	variance, centre := below*above/total, (up*below+down*above)/total
	alpha, beta, deviation := (up-down)*above/total, (down-up)*below/total, math.Sqrt(variance)
	exponent := tilt - (up-down)*(up-down)/(2*total) - centre*centre/(2*variance)
	if exponent < -700 {
		return 0
	}
	bracket := variance*(centre+alpha+beta) + (variance+alpha*beta)*deviation*numeric.Mills(centre/deviation)
	return math.Exp(exponent) * bracket / (math.Pi * below * above * math.Sqrt(below*above))
}

// untouchedDensity is that of going from x to z without meeting zero, times exp(tilt).
func untouchedDensity(x, z, horizon, tilt float64) float64 {
	return -math.Exp(tilt-(z-x)*(z-x)/(2*horizon)) * math.Expm1(-2*max(x*z, 0)/horizon) / math.Sqrt(2*math.Pi*horizon)
}

// overTimes integrates f(below, above) over the time below zero. The substitution
// below = horizon·sin²θ removes the arcsine singularities.
func overTimes(f func(below, above float64) float64, horizon float64, breaks []float64, panels int, tol float64) (value, estimate float64) {
	const quarter = math.Pi / 2
	angles := append(numeric.Toward(0, 0.2, 0.2, 8), numeric.Toward(quarter, quarter-0.2, 0.2, 8)...)
	for _, t := range breaks {
		angles = append(angles, math.Asin(math.Sqrt(t/horizon)))
	}
	return numeric.Integrate(func(theta float64) float64 {
		sin, cos := math.Sincos(theta)
		return 2 * horizon * sin * cos * f(horizon*sin*sin, horizon*cos*cos)
	}, numeric.Edges(0, quarter, numeric.Even(0, quarter, panels), angles), tol)
}

// KilledKernel returns the density at z, at the horizon, of a standard Brownian motion
// started at x and killed at the given rate while it is below zero.
func KilledKernel(x, z, rate, horizon float64) (float64, error) {
	if err := cmp.Or(fault.Number("x", x), fault.Number("z", z), fault.Number("rate", rate), fault.Positive("horizon", horizon)); err != nil {
		return 0, err
	}
	touched, _ := overTimes(func(below, above float64) float64 { return jointDensity(x, z, below, above, -rate*below) }, horizon, nil, 4, 0)
	if x < 0 {
		return finite(touched + untouchedDensity(x, z, horizon, -rate*horizon))
	}
	return finite(touched + untouchedDensity(x, z, horizon, 0))
}

// occupation integrates a payoff in x and tau against the joint law.
func (f *frame) occupation() (integral, error) {
	if f.unit.Varies() {
		return nil, fault.Unsupported("it cannot take a payoff in the occupation time tau together with coefficients that depend on t")
	}
	horizon, deviation := f.Horizon, math.Sqrt(f.Horizon)
	drift, level := f.unit.Mean(horizon)/horizon, f.unit.ToUnit(0, f.Occupation.Level)
	if math.Abs(drift)*deviation > 40 {
		return nil, fault.Unsupported("the drift is too strong beside the vol for its quadrature of the occupation time")
	}
	x := -level
	state := func(z float64) float64 { return f.unit.FromUnit(horizon, z+level) }
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, share := range [...]float64{0.01, 0.5, 0.99} {
		from, to := terminal.New(f.Payoff.Later(share*horizon), state, x+drift*horizon, deviation, terminal.Everywhere()).Range(x+drift*horizon, deviation)
		lo, hi = min(lo, from), max(hi, to)
	}
	if !(hi-lo < 200*deviation) {
		return nil, fault.Invalid("payoff", "is not finite, or grows too fast, where the process can go")
	}
	even := numeric.Even(lo, hi, int((hi-lo)/(3*deviation)))
	var breaks []float64
	for _, z := range even {
		for _, tau := range f.Payoff.ScanT(func(float64) float64 { return state(z) }, 0, horizon).Knots {
			if f.Occupation.Above {
				tau = horizon - tau
			}
			breaks = append(breaks, tau)
		}
	}
	worst := 0.0
	overEnds := func(below, above float64, density func(z, tilt float64) float64) float64 {
		tau := below
		if f.Occupation.Above {
			tau = above
		}
		up, down := math.Sqrt(above), math.Sqrt(below)
		edges := numeric.Edges(lo, hi, even, f.Payoff.ScanX(tau, state, lo, hi).Knots, []float64{-8 * down, -3 * down, 0, 3 * up, 8 * up})
		value, estimate := numeric.Integrate(func(z float64) float64 {
			return f.faults.Check("payoff", f.Payoff.At(tau, state(z)), math.NaN(), state(z)) * density(z, drift*(z-x-drift*horizon/2))
		}, edges, f.tol)
		worst = max(worst, estimate)
		return value
	}
	return func() (value, estimate float64) {
		below := 0.0
		if x < 0 {
			below = horizon
		}
		atom := overEnds(below, horizon-below, func(z, tilt float64) float64 { return untouchedDensity(x, z, horizon, tilt) })
		value, estimate = overTimes(func(below, above float64) float64 {
			// The weight of the substitution keeps the inner integral of moderate size.
			weight := math.Sqrt(below*above) / horizon
			return overEnds(below, above, func(z, tilt float64) float64 { return horizon * weight * jointDensity(x, z, below, above, tilt) }) / (horizon * weight)
		}, horizon, breaks, 4+int(2*math.Abs(drift)*deviation), 100*f.tol)
		bond := f.discount(horizon)
		return bond * (atom + value), bond * (estimate + (1+math.Pi)*worst)
	}, nil
}
