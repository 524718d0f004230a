package process

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// scanTime is that of [private.Unit].
func (u *Unit) scanTime(f fn.Func, from, to float64) fn.Shape {
	if !f.ReadsT() {
		return fn.Shape{}
	}
	at := func(x float64) fn.Shape { return f.ScanT(func(float64) float64 { return x }, from, to) }
	shape := at(u.start)
	if !f.ReadsX() || shape.Irregular {
		return shape
	}
	// A kink that no switch announces is located only this well.
	slack := 1e-7 * (to - from)
	for _, x := range u.statesAround(f, from, to) {
		other := at(x)
		// A copy of a known break adds nothing, nor do the knots that close in on it.
		other.Knots = apart(other.Knots, shape.Breaks, slack)
		if fresh := apart(other.Breaks, shape.Breaks, slack); len(fresh) > 0 {
			// A crossing moves with the state, and a break in t stays.
			crossings := apart(fresh, at(x+(u.start-x)/50).Breaks, slack)
			shape.Breaks = interior(from, to, shape.Breaks, apart(fresh, crossings, 0))
			other.Knots = apart(other.Knots, crossings, slack)
		}
		shape.Knots = interior(from, to, shape.Knots, other.Knots)
		shape.Irregular = shape.Irregular || other.Irregular
		shape.Unbounded = shape.Unbounded || other.Unbounded
	}
	return shape
}

// statesAround returns states one to three standard deviations from the start at which f has values.
func (u *Unit) statesAround(f fn.Func, from, to float64) (states []float64) {
	deviation := u.roughDeviation()
	// Uneven, so that no symmetry of f hides the same feature at all of them.
	for _, score := range [...]float64{1.13, -1.07, 2.9, -2.71} {
		x := u.start + score*deviation
		if u.geometric {
			x = u.start * math.Exp(score*min(deviation, 10))
		}
		undefined := func(share float64) bool { return !fault.Finite(f.At(from+share*(to-from), x)) }
		// Next to the edge of the state space, a state closer by stands in.
		for range 8 {
			if !slices.ContainsFunc(sampleShares[:], undefined) {
				states = append(states, x)
				break
			}
			x = (x + u.start) / 2
		}
	}
	return states
}

var sampleShares = [...]float64{0.047, 0.231, 0.493, 0.769, 0.953}

// roughDeviation estimates the spread at the horizon from the volatility at the start.
func (u *Unit) roughDeviation() float64 {
	variance := u.jumps.Rate * (u.jumps.Mean*u.jumps.Mean + u.jumps.Vol*u.jumps.Vol)
	for _, share := range sampleShares {
		if vol := u.vol.At(share*u.horizon, u.start); fault.Finite(vol) {
			variance += vol * vol / float64(len(sampleShares))
		}
	}
	if variance == 0 {
		variance = 1
	}
	return math.Sqrt(variance * u.horizon)
}

// apart returns the times that are farther than slack from all the sorted others.
func apart(times, others []float64, slack float64) []float64 {
	return slices.DeleteFunc(slices.Clone(times), func(t float64) bool {
		i := sort.SearchFloat64s(others, t-slack)
		return i < len(others) && others[i] <= t+slack
	})
}

// interior returns the times strictly between from and to, sorted and distinct.
func interior(from, to float64, times ...[]float64) []float64 {
	edges := numeric.Edges(from, to, times...)
	return edges[1 : len(edges)-1]
}

// scanCoefficients finds the breaks, the knots and the onset of the model.
func (u *Unit) scanCoefficients() error {
	for _, c := range [...]struct {
		key   string
		f     fn.Func
		power float64
	}{{"vol", u.vol, 2}, {"drift", u.drift, 1}, {"rate", u.rate, 1}, {"dividend", u.dividend, 1}} {
		if !c.f.ReadsT() {
			continue
		}
		shape, onset, err := u.scanIntegrand(c.key, c.f, c.power)
		if err != nil {
			return err
		}
		u.breaks = interior(0, u.horizon, u.breaks, shape.Breaks)
		u.knots = interior(0, u.horizon, u.knots, shape.Knots)
		if onset > 0 || u.onset > 0 {
			u.onset = u.knots[0]
		}
	}
	return nil
}

// scanIntegrand scans an f of which a power is to be integrated over time, and refuses it if that cannot be done.
// The onset is the first knot if f is unbounded at 0, and otherwise 0.
func (u *Unit) scanIntegrand(key string, f fn.Func, power float64) (shape fn.Shape, onset float64, err error) {
	shape = u.scanTime(f, 0, u.horizon)
	if shape.Irregular {
		return shape, 0, fault.Invalid(key, "is too irregular in t to resolve; simplify it")
	}
	if key == "drift" && f.ReadsX() {
		if shape, err = u.findInstantsAtBreaks(shape); err != nil {
			return shape, 0, err
		}
	}
	if !shape.Unbounded && !closesIn(shape.Knots, u.horizon) {
		return shape, 0, nil
	}
	states := []float64{u.start}
	if f.ReadsX() {
		states = append(states, u.statesAround(f, 0, u.horizon)...)
	}
	for _, x := range states {
		integrand := func(t float64) float64 { return math.Pow(f.At(t, x), power) }
		if shape.Unbounded && numeric.Unbounded(integrand, u.horizon) {
			grading := numeric.Grade(integrand, u.horizon)
			switch {
			case !grading.Integrable:
				return shape, 0, notIntegrable(key, 0)
			case !grading.Resolved:
				return shape, 0, tooSingular(key, 0)
			}
			earlier := grading.Knots[:sort.SearchFloat64s(grading.Knots, shape.Knots[0])]
			shape.Knots = slices.Concat(earlier, shape.Knots)
		}
	}
	if shape.Unbounded {
		onset = shape.Knots[0]
	}
	// Each coefficient is tried alone, so that a refusal names the right one.
	for _, x := range states[:min(len(states), 2)] {
		if shape, err = u.checkIntegral(key, f, power, x, shape, onset); err != nil {
			return shape, 0, err
		}
	}
	return shape, onset, nil
}

// checkIntegral refuses a power of f that cannot be integrated over time at the state x. A drift may have instants
// instead, which are added to its shape.
func (u *Unit) checkIntegral(key string, f fn.Func, power, x float64, shape fn.Shape, onset float64) (fn.Shape, error) {
	isDrift := key == "drift"
	integrand := u.skippingPoints(func(t float64) float64 {
		if isDrift && u.approaching(t) {
			return 0
		}
		return math.Pow(f.At(t, x), power)
	})
	for {
		pieces := resolve(integrand, numeric.Edges(0, u.horizon, shape.Knots), onset, 0)
		t, found := unresolvedTime(pieces, 0)
		switch {
		case found && isDrift && u.addInstant(t, x):
			shape = u.withInstants(shape)
		case found && (x == u.start || u.alsoSingular(f, t, x)):
			return shape, singularity(key, integrand, t, u.horizon)
		default:
			return shape, nil
		}
	}
}

// alsoSingular reports whether f soars near time t at a state beside x too, as it does not at a moving pole.
func (u *Unit) alsoSingular(f fn.Func, t, x float64) bool {
	x += (u.start - x) / 50
	return math.Abs(f.At(t*(1-1e-12), x)) > 2*math.Abs(f.At(t*(1-1e-6), x))
}

// closesIn reports whether the knots crowd together somewhere after 0, as they do at a singularity.
func closesIn(knots []float64, horizon float64) bool {
	for i, t := range knots {
		next := horizon
		if i+1 < len(knots) {
			next = knots[i+1]
		}
		if next-t < 1e-9*t {
			return true
		}
	}
	return false
}
