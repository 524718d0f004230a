package singular

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Instant is a time c toward which a drift in x grows like s(x)·(c − t)^(−p), as that of a bridge does.
//
// Floating point cannot follow t up to c, so the drift is held at one value over a last moment before c.
// That moment is too short for the noise to count, and the value is chosen to move a path as far as the
// true drift would.
//
//   - For p < 1 the drift has an integral, and the value is its mean.
//   - For p ≥ 1 the drift must point toward one state from everywhere. It then pins every path there at time c
//     (Karatzas and Shreve 1991, section 5.6.B, for the Brownian bridge), and the value is strong enough to do so too.
type Instant struct {
	// Begin and Time are the ends of the last moment, and Held is the time at which the drift is read in it.
	Begin, Time, Held float64
	// Pins reports that every path is at Target at that Time.
	Pins   bool
	Target float64
	// Error estimates the relative error of holding the drift, for a value that is smooth in x at that Time.
	Error float64

	// A pin draws a path toward its target at the rate strength·(Time − t)^(−power), or faster.
	strength, power float64
}

// Lengths of time before an instant, as shares of the horizon.
const (
	// lastMoment balances the rounding of t, which leaves five digits of its length, against the noise within it.
	lastMoment = 0x1p-36
	// LongestMoment bounds the last moment of a pin, which may be longer where nothing can tell.
	LongestMoment = 0x1p-14
	// nearestSample is a few dozen floats, and the power law must hold down to it.
	nearestSample = 0x1p-48
)

const (
	// pinning is by how many factors of e the last moment draws a path toward its target.
	pinning = 40
	// powerSlack is how far a measured power may be from 1 and count as 1. A pole that lies between two floats
	// moves it by about 1e-5.
	powerSlack = 1e-4
	// strongestIntegrable is the highest p < 1 that is taken. The rounding of t then costs about five digits.
	strongestIntegrable = 0.91
)

// Instant returns the instant close to a given time, or nil if the drift has none there. The drift soars at the
// state x.
func (s Search) Instant(drift, vol fn.Func, near, x float64) *Instant {
	length := lastMoment * s.Horizon
	c := s.peakTime(func(t float64) float64 { return drift.At(t, x) }, near)
	// rise is the growth of the drift over a factor 4 in the time left. Its regular part cancels.
	rise := func(left, x float64) float64 { return drift.At(c-left, x) - drift.At(c-4*left, x) }
	powerAt := func(left float64) float64 { return math.Log2(rise(left, x)/rise(4*left, x)) / 2 }
	power := powerAt(length)
	if !(power > 0 && math.Abs(powerAt(nearestSample*s.Horizon)-power) < 0.1) {
		return nil
	}
	// No path could leave a pin against a drift that soars on the later side too.
	later := func(elapsed float64) float64 { return math.Abs(drift.At(c+elapsed, x)) }
	if c < s.Horizon && !(later(length) <= 1.01*later(1024*length)+s.Scale/s.Horizon) {
		return nil
	}
	// part is the singular part of the drift as the last moment begins.
	part := func(x float64) float64 { return rise(length, x) / (1 - math.Pow(4, -power)) }
	states := s.reachable(drift, vol)
	instant := &Instant{Begin: c - length, Time: c, Error: lastMoment}

	if power <= strongestIntegrable {
		instant.Held = c - length*math.Pow(1-power, 1/power)
		// The rounding of t and an error in the power both misplace a path.
		rounding := (math.Nextafter(c, math.Inf(1)) - c) / (1 - power)
		misfit := length * math.Abs(powerAt(16*length)-power) / ((1 - power) * (1 - power))
		speed := max(math.Abs(part(s.Start+s.Scale)), math.Abs(part(s.Start-s.Scale)))
		instant.Error += 4 * speed * (rounding + misfit) / s.Scale
		if !fault.Finite(instant.Error) {
			return nil
		}
		return instant
	}

	target, found := s.zeroOf(part, states)
	if power < 1-powerSlack || !found {
		return nil
	}
	rate := s.weakestPull(part, vol.AtTime(c/2), target, states)
	instant.Pins, instant.Target = true, target
	instant.strength, instant.power = rate*math.Pow(length, power), power
	instant.hold(length, LongestMoment*s.Horizon)
	if !(rate > 0 && c-instant.Held >= nearestSample*s.Horizon/8) {
		return nil
	}
	return instant
}

// hold caps the rate of a pin at the one that completes it within the given length of time. A strong drift
// gets there sooner, and is held from then on, since a stiffer one would only magnify rounding.
func (i *Instant) hold(length, longest float64) {
	left := min(math.Pow(i.strength*length/pinning, 1/i.power), longest)
	i.Begin, i.Held = i.Time-max(length, left), i.Time-left
}

// Lengthen makes the last moment of a pin as long as it can be, up to longest, for no path to come within reach
// of a boundary during it. The boundaries keep the given clearance from the target, under a unit vol.
//
// To be on one with a time ε left, a path must have withstood the drift until then. For p = 1 and a strength k,
// that has a chance of about exp(−(k·clearance)²/2ε) (Freidlin and Wentzell 1984), and less for a higher p.
func (i *Instant) Lengthen(clearance, longest float64) {
	const exponent = 100
	pull := min(i.strength*math.Pow(longest, 1-i.power), 1) * clearance
	if length := min(pull*pull/(2*exponent), longest); length > i.Time-i.Begin {
		i.hold(length, longest)
	}
}

// peakTime returns the time, close to a given one and up to the horizon, at which f has its pole.
func (s Search) peakTime(f func(t float64) float64, near float64) float64 {
	size := func(t float64) float64 {
		if value := f(t); !math.IsNaN(value) {
			return math.Abs(value)
		}
		return math.Inf(1)
	}
	const cells = 16
	peak := near
	for reach := 1e-6 * s.Horizon; peak+reach > peak; reach /= cells / 4 {
		for _, t := range numeric.Even(peak-reach, peak+reach, cells) {
			if t = min(t, s.Horizon); size(t) > size(peak) {
				peak = t
			}
		}
	}
	// A formula that switches off at its pole peaks one float before it.
	if next := math.Nextafter(peak, math.Inf(1)); size(next) < 1e-3*size(peak) && fault.Finite(size(peak)) {
		peak = next
	}
	if s.Horizon-peak < nearestSample*s.Horizon/8 {
		return s.Horizon
	}
	return peak
}

// reachable returns increasing states out to about 40 standard deviations from the start, or up to a singular point.
func (s Search) reachable(drift, vol fn.Func) []float64 {
	const (
		strides   = 120
		deviation = 1.0 / 3 // of one stride
	)
	states := []float64{s.Start}
	for _, direction := range [2]float64{-1, 1} {
		room := math.Inf(1)
		for _, point := range [2]*Point{s.Vol(vol, direction), s.Pole(drift, direction)} {
			if point != nil {
				room = min(room, math.Abs(point.X-s.Start))
			}
		}
		distance := 0.0
		for range strides {
			stride := deviation * vol.At(s.Horizon/2, s.Start+direction*distance) * math.Sqrt(s.Horizon)
			if !(stride > 0 && room-distance > 1e-6*s.Scale && distance < 1e6*s.Scale) {
				break
			}
			distance += min(stride, (room-distance)/2)
			states = append(states, s.Start+direction*distance)
		}
	}
	slices.Sort(states)
	return states
}

// zeroOf returns the state toward which f points from the lowest of the states and from the highest. It may lie
// beyond them.
func (s Search) zeroOf(f func(x float64) float64, states []float64) (zero float64, found bool) {
	from, direction := states[0], 1.0
	if !(f(from) > 0) {
		from, direction = states[len(states)-1], -1
	}
	leadsOn := func(x float64) bool { return direction*f(x) > 0 }
	if !leadsOn(from) {
		return 0, false
	}
	beyond := from
	for stride := s.Scale; leadsOn(beyond); stride *= 1.5 {
		if stride > 1e13*s.Scale {
			return 0, false
		}
		from, beyond = beyond, beyond+direction*stride
	}
	return s.tidy(f, lastWhere(leadsOn, from, beyond)), true
}

// tidy moves a zero that bisection has found to the round number that it stands for, since a payoff may jump there.
func (s Search) tidy(f func(x float64) float64, zero float64) float64 {
	slack := 1e-10 * s.Scale
	if math.Abs(zero) < slack {
		return 0
	}
	if f(zero) == 0 {
		return zero
	}
	if round := math.Round(zero*1e6) / 1e6; math.Abs(round-zero) < slack {
		return round
	}
	return zero
}

// weakestPull returns the least rate at which a drift draws a path toward the target, from the states and from
// beside the target. It is not positive if the drift points away somewhere, or fades faster than the distance.
func (s Search) weakestPull(drift func(x float64) float64, vol fn.Func, target float64, states []float64) float64 {
	// A pull that fades together with the vol, as a lognormal one does toward 0, is as strong as ever.
	const mostDeviations = 40
	if first, last := states[0], states[len(states)-1]; target > first && target < last {
		states = append(slices.Clip(states), target-1e-5*s.Scale, target+1e-5*s.Scale)
	}
	rate := math.Inf(1)
	for _, x := range states {
		distance := math.Abs(target - x)
		if distance < 1e-6*s.Scale {
			continue
		}
		toward := drift(x) * math.Copysign(1, target-x)
		rate = min(rate, toward/min(distance, mostDeviations*vol.At(0, x)*math.Sqrt(s.Horizon)))
	}
	return rate
}
