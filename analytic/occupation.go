package analytic

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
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
	return numeric.Gaussian(z-x, horizon) * math.Exp(logTimeDensity(x, z, tau, horizon-tau)), nil
}

// logTimeDensity is the log of the density of the time below zero, for a bridge from x to z.
//
// Given the local time l at zero, the times below and above are independent first-passage times over
// the distances travelled on each side plus l. The integral over l is Gaussian.
func logTimeDensity(x, z, below, above float64) float64 {
	total := below + above
	up, down := max(x, 0)+max(z, 0), max(-x, 0)+max(-z, 0)
	variance, centre := below*above/total, (up*below+down*above)/total
	deviation := math.Sqrt(variance)
	// The exponent is ((z − x)² − (up − down)²)/(2·total) − centre²/(2·variance), and up − down is x + z.
	exponent := -2*x*z/total - centre*centre/(2*variance)
	// The integral of (l + up)(l + down) over the Gaussian's tail, as a sum of positive terms.
	first, second, third := tailMoments(centre / deviation)
	bracket := deviation * (up*down*first + (up+down)*deviation*second + variance*third)
	return exponent + math.Log(bracket*math.Sqrt(2*total/math.Pi)/(below*above*math.Sqrt(below*above)))
}

// tailMoments returns the integrals of 1, u and u² times exp(−c·u − u²/2) over u > 0.
func tailMoments(c float64) (first, second, third float64) {
	if c < 3 {
		first = numeric.Mills(c)
		second = 1 - c*first
		return first, second, first - c*second
	}
	// Further out those differences cancel. The ratios of the moments form a continued fraction.
	// It runs on a numerator and a denominator, which saves a division a term.
	above, below, square := 0.0, 1.0, 1/(c*c)
	for k := 12 + math.Ceil(450*square); k > 1; k-- {
		above, below = k*square*below, below+above
	}
	ratio := c * above / below
	first = 1 / (c + 1/(c+ratio))
	second = first / (c + ratio)
	return first, second, second * ratio
}

// logUntouched is the log of the chance that a bridge from x to z does not meet zero.
func logUntouched(x, z, horizon float64) float64 {
	return math.Log(-math.Expm1(-2 * max(x*z, 0) / horizon))
}

// timeIntegrand returns a function of the times below and above zero, times exp(logJacobian), and its error.
type timeIntegrand func(below, above, logJacobian float64) (value, doubt float64)

// overTimes integrates over the time below zero. The substitution below = horizon·sin²θ removes the arcsine
// singularities. The nearest points of interest below and above zero each leave a layer where little time is spent there.
func overTimes(f timeIntegrand, horizon float64, nearest [2]float64, breaks []float64, tol float64) terminal.Sum {
	const quarter = math.Pi / 2
	depth := func(distance float64) int {
		return int(min(max(math.Log(distance/math.Sqrt(horizon))/math.Log(0.2), 0), 8))
	}
	angles := append(numeric.Toward(0, 0.2, 0.2, depth(nearest[0])), numeric.Toward(quarter, quarter-0.2, 0.2, depth(nearest[1]))...)
	var rough []float64
	for _, t := range breaks {
		rough = append(rough, math.Asin(math.Sqrt(t/horizon)))
	}
	edges := numeric.Edges(0, quarter, numeric.Even(0, quarter, 4), angles, rough)
	cells := make([]terminal.Cell, len(edges)-1)
	for i := range cells {
		cells[i] = terminal.Cell{Lo: edges[i], Hi: edges[i+1], Bound: math.Inf(1)}
	}
	integrand := terminal.Integrand{
		Factor: func(theta float64) (value, doubt float64) {
			sin, cos := math.Sincos(theta)
			return f(horizon*sin*sin, horizon*cos*cos, math.Log(2*horizon*sin*cos))
		},
		LogWeight: func(float64) float64 { return 0 },
		Grain:     func(theta float64) float64 { return 4 * terminal.Epsilon * theta },
	}
	sum, _ := integrand.Over(cells, tol, 0)
	for _, theta := range numeric.Edges(0, quarter, rough) {
		if theta > 0 && theta < quarter*(1-1e-12) {
			// The place of a jump is rounded.
			before, _ := integrand.Factor(theta * (1 - 1e-13))
			after, _ := integrand.Factor(theta * (1 + 1e-13))
			sum.Estimate += integrand.Grain(theta) * math.Abs(after-before)
		}
	}
	return sum
}

// KilledKernel returns the density at z, at the horizon, of a standard Brownian motion
// started at x and killed at the given rate while it is below zero.
func KilledKernel(x, z, rate, horizon float64) (float64, error) {
	if err := cmp.Or(fault.Number("x", x), fault.Number("z", z), fault.Number("rate", rate), fault.Positive("horizon", horizon)); err != nil {
		return 0, err
	}
	touched := overTimes(func(below, above, logJacobian float64) (float64, float64) {
		return math.Exp(logTimeDensity(x, z, below, above) + logJacobian - rate*below), 0
	}, horizon, [2]float64{}, nil, 0)
	untouched := logUntouched(x, z, horizon)
	if x < 0 {
		untouched -= rate * horizon
	}
	return finite(numeric.Gaussian(z-x, horizon) * (touched.Value + math.Exp(untouched)))
}

// occupation integrates a payoff in x and tau against the joint law. Given its end, the path is a bridge,
// whatever the drift.
func (f *frame) occupation() (integral, error) {
	if f.unit.Varies() {
		return nil, fault.Unsupported("it cannot take a payoff in the occupation time tau together with coefficients that depend on t")
	}
	horizon, drift := f.Horizon, f.unit.Mean(f.Horizon)
	if math.Abs(drift) > 40*math.Sqrt(horizon) {
		return nil, fault.Unsupported("the drift is too strong beside the vol for its quadrature of the occupation time")
	}
	breaks, err := f.occupationBreaks()
	if err != nil {
		return nil, err
	}
	// Positions x and z are measured from the level, which W meets at crossing.
	level := f.unit.ToUnit(0, f.Occupation.Level)
	crossing := level - drift
	// The time above is the time below of the mirror image.
	sign := 1.0
	if f.Occupation.Above {
		sign = -1
	}
	x := -sign * level
	overEnds := func(below, above float64, logWeight func(z float64) float64) terminal.Sum {
		now := f.Payoff.Later(below)
		lines, straight := now.Lines(0)
		if straight && !slices.ContainsFunc(lines, func(l fn.Line) bool { return l.Level != 0 || l.Slope != 0 }) {
			return terminal.Sum{}
		}
		law, up, down := f.law(), sign*math.Sqrt(above), sign*math.Sqrt(below)
		law.LogWeight = func(w float64) float64 { return logWeight(sign * (w - crossing)) }
		law.Ceiling = 10
		law.Points = []float64{crossing - 8*down, crossing - 3*down, crossing, crossing + 3*up, crossing + 8*up}
		if straight && below > 0 && above > 0 {
			law.Support = f.supportOf(lines, crossing, sign, below, above)
		}
		payoff := terminal.New(now, f.chart(), law)
		sum, err := payoff.Expect(law, f.tol)
		f.faults.Fail(err)
		return sum
	}
	return func() (terminal.Sum, error) {
		below := 0.0
		if x < 0 {
			below = horizon
		}
		atom := overEnds(below, horizon-below, func(z float64) float64 { return logUntouched(x, z, horizon) })
		touched := overTimes(func(below, above, logJacobian float64) (value, doubt float64) {
			if f.faults.Err() != nil {
				return 0, 0
			}
			sum := overEnds(below, above, func(z float64) float64 { return logTimeDensity(x, z, below, above) + logJacobian })
			return sum.Value, sum.Estimate
		}, horizon, f.nearestTo(crossing, sign, x), breaks, 100*f.tol)
		return atom.Plus(touched), nil
	}, nil
}

// supportOf returns the ends that matter to a payoff made of lines. On each side of the level, their density
// falls as a normal one does whose variance is the time spent there, tilted by the drift and the payoff.
func (f *frame) supportOf(lines []fn.Line, crossing, sign, below, above float64) terminal.Interval {
	if sign < 0 {
		below, above = above, below
	}
	mean := f.unit.Mean(f.Horizon)
	first, second := f.unit.Stretch(f.Horizon, 0)
	tilt := math.Abs(mean)/f.Horizon + second/first
	lo, hi := crossing-tilt*below, crossing+tilt*above
	for _, line := range lines {
		if w := f.unit.ToUnit(f.Horizon, line.Hi) - mean; !math.IsInf(w, 0) {
			lo, hi = min(lo, w), max(hi, w)
		}
	}
	return terminal.Interval{Lo: lo - 10*math.Sqrt(below), Hi: hi + 10*math.Sqrt(above)}
}

// nearestTo returns the least distances, other than 0, of the start and the payoff's breaks from the level.
func (f *frame) nearestTo(crossing, sign, start float64) (nearest [2]float64) {
	nearest, deviation := [2]float64{math.Inf(1), math.Inf(1)}, math.Sqrt(f.Horizon)
	state := func(z float64) float64 { return f.unit.FromUnit(f.Horizon, f.unit.Mean(f.Horizon)+crossing+sign*z) }
	for _, tau := range [2]float64{1e-9 * f.Horizon, (1 - 1e-9) * f.Horizon} {
		for _, z := range append(f.Payoff.ScanX(tau, state, -deviation, deviation).Knots, start) {
			if z < -1e-14*deviation {
				nearest[0] = min(nearest[0], -z)
			} else if z > 1e-14*deviation {
				nearest[1] = min(nearest[1], z)
			}
		}
	}
	return nearest
}

// occupationBreaks returns the occupation times at which the payoff may break, for end values near and far.
func (f *frame) occupationBreaks() (breaks []float64, err error) {
	for _, z := range [...]float64{-30, -9, -6, -3, 0, 3, 6, 9, 30} {
		x := f.unit.FromUnit(f.Horizon, f.unit.Mean(f.Horizon)+z*math.Sqrt(f.Horizon))
		shape := f.Payoff.ScanT(func(float64) float64 { return x }, 0, f.Horizon)
		if shape.Irregular && math.Abs(z) <= 9 {
			return nil, fault.Invalid("payoff", "is too irregular in tau to integrate; simplify it")
		}
		if !shape.Irregular {
			breaks = append(breaks, shape.Knots...)
		}
	}
	return breaks, nil
}
