// Package singular finds the points in x at which a vol vanishes or blows up, or a drift
// has a pole, and evaluates a coefficient closer to one than x itself can be written.
package singular

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Point is where a coefficient behaves like |x − X|^Power, at all times.
type Point struct {
	X, Power float64
	// Noise is the rounding error of the coefficient, as a distance in x. It is 0 if the
	// formula takes x − X exactly.
	Noise float64
	f     fn.Func
	least float64 // the distance within which the power law stands in for f
}

// At returns the coefficient at X + d, however small d is beside X.
func (p *Point) At(t, d float64) float64 {
	x := p.X + math.Copysign(max(math.Abs(d), p.least), d)
	value := p.f.At(t, x)
	if rounded := x - p.X; rounded != d {
		value *= math.Pow(d/rounded, p.Power)
	}
	return value
}

// Search looks outward from Start, over distances from far below Scale to far above it.
type Search struct{ Start, Scale, Horizon float64 }

// Vol returns the nearest point in a direction (−1 or 1) at which f vanishes or blows
// up, or nil.
func (s Search) Vol(f fn.Func, direction float64) *Point {
	return s.nearest(f, direction, func(power float64) bool { return math.Abs(power) > 1e-3 })
}

// Pole returns the nearest point in a direction at which f is not integrable, or nil.
func (s Search) Pole(f fn.Func, direction float64) *Point {
	return s.nearest(f, direction, func(power float64) bool { return power < -0.999 })
}

func (s Search) nearest(f fn.Func, direction float64, counts func(power float64) bool) *Point {
	if !f.ReadsX() {
		return nil
	}
	// Distances grow by about half from one sample to the next.
	unit := max(s.Scale, math.Abs(s.Start)) / 500
	state := func(k float64) float64 { return s.Start + direction*unit*math.Expm1(0.37*k) }
	// A start beside one singular point says little about the distance to the next.
	samples := math.Ceil(math.Log(max(5e6, min(100/unit, 1e40))) / 0.37)
	t := 0.618 * s.Horizon
	along := func(x float64) float64 { return f.At(t, x) }
	suspects := append(suspects(along, state, samples), 0)
	for _, k := range f.Switches(t, state, 0, samples) {
		suspects = append(suspects, state(k))
	}
	slices.SortFunc(suspects, func(a, b float64) int { return int(math.Copysign(1, direction*(a-b))) })
	for _, x := range suspects {
		if x = s.snap(along, x); direction*(x-s.Start) > 0 {
			if p := s.confirm(f, x, -direction, counts); p != nil {
				return p
			}
		}
	}
	return nil
}

// suspects returns the first few places where f fails, changes sign, dips or peaks.
func suspects(f, state func(float64) float64, samples float64) (found []float64) {
	var x, v [3]float64
	for k := 0.0; k <= samples && len(found) < 6; k++ {
		x, v = [3]float64{x[1], x[2], state(k)}, [3]float64{v[1], v[2], f(state(k))}
		size := [3]float64{math.Abs(v[0]), math.Abs(v[1]), math.Abs(v[2])}
		switch lo, hi := min(x[0], x[2]), max(x[0], x[2]); {
		case k == 0:
		case !fault.Finite(v[2]):
			return append(found, lastWhere(func(x float64) bool { return fault.Finite(f(x)) }, x[1], x[2]))
		case v[1] != 0 && !(v[2]/v[1] > 0):
			found = append(found, lastWhere(func(x float64) bool { return f(x)/v[1] > 0 }, x[1], x[2]))
		case k > 1 && size[1] <= min(size[0], size[2]) && size[1] < 0.9*max(size[0], size[2]):
			dip, _ := numeric.Minimum(func(x float64) float64 { return math.Abs(f(x)) }, lo, hi, 76)
			found = append(found, dip)
		case k > 1 && size[1] >= max(size[0], size[2]) && 0.9*size[1] > min(size[0], size[2]):
			peak, _ := numeric.Minimum(func(x float64) float64 { return -math.Abs(f(x)) }, lo, hi, 76)
			found = append(found, peak)
		}
	}
	return found
}

// lastWhere bisects between a point at which a condition holds and one at which it fails.
func lastWhere(holds func(float64) bool, good, bad float64) float64 {
	for range 64 {
		if middle := (good + bad) / 2; holds(middle) {
			good = middle
		} else {
			bad = middle
		}
	}
	return bad
}

// snap moves x to the float nearby at which f is exactly 0 or infinite, if there is one.
func (s Search) snap(f func(float64) float64, x float64) float64 {
	if math.Abs(x) < 1e-14*max(s.Scale, math.Abs(s.Start)) {
		return 0
	}
	for k := range 17 {
		// 0, −1, 1, −2, … floats away.
		near := math.Float64frombits(math.Float64bits(x) + uint64((k+1)/2*(1-2*(k%2))))
		if v := f(near); v == 0 || math.IsInf(v, 0) {
			return near
		}
	}
	return x
}

// confirm returns the point if f follows a power law on its inner side at all times.
func (s Search) confirm(f fn.Func, x, inward float64, counts func(power float64) bool) *Point {
	// power is the exponent between two distances that x + d holds exactly.
	power := func(t, d float64) float64 { return math.Log2(f.At(t, x+2*inward*d) / f.At(t, x+inward*d)) }
	_, exponent := math.Frexp(x)
	ulp := math.Ldexp(1, exponent-53)
	safe := ulp * (1 << 25)
	if x == 0 {
		safe = 1e-20 * math.Abs(s.Start)
	}
	for _, share := range [...]float64{0.618, 0.13, 0.94} {
		if t := share * s.Horizon; !counts(power(t, safe)) || !counts(power(t, 64*safe)) {
			return nil
		}
	}
	t := 0.618 * s.Horizon
	p := &Point{X: x, Power: power(t, safe), f: f}
	closest := power(t, 4*ulp)
	// Prime numbers of floats away, so that rounding cannot keep step with them.
	rounds := func(floats float64) bool { return !(math.Abs(closest-power(t, floats*ulp)) < 1e-9) }
	switch {
	case x == 0:
	case !slices.ContainsFunc([]float64{7, 13, 101, 1237}, rounds) && math.Abs(closest-p.Power) < 1e-3:
		p.Power, p.least = closest, 4*ulp
	default:
		p.Noise, p.least = 4*ulp, safe
		if round := math.Round(1000*p.Power) / 1000; math.Abs(round-p.Power) < 1e-6 {
			p.Power = round
		}
	}
	return p
}
