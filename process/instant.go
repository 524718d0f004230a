package process

import (
	"errors"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/singular"
)

// This file takes a drift in x that soars toward some time, as that of a bridge does; see [singular.Instant].

const (
	// instantApproach is the share of the horizon before an instant over which knots of a fixed ratio replace those
	// of a scan, which would chase the rounding of t.
	instantApproach = 0x1p-12
	// instantGrading is that ratio. With 4, spectral takes about one step from knot to knot.
	instantGrading = 4
	// maxInstants bounds the search, which examines the whole drift again for each.
	maxInstants = 32
)

// addInstant reports whether the drift has a new instant close to a time, at which it soars at the state x.
func (u *Unit) addInstant(near, x float64) bool {
	if !u.drift.ReadsX() || len(u.instants) == maxInstants {
		return false
	}
	search := singular.Search{Start: u.start, Scale: u.roughDeviation(), Horizon: u.horizon}
	instant := search.Instant(u.drift, u.vol, near, x)
	known := func(other singular.Instant) bool { return math.Abs(other.Time-near) < instantApproach*u.horizon }
	if instant == nil || instant.Time < 2*instantApproach*u.horizon || slices.ContainsFunc(u.instants, known) {
		return false
	}
	u.instants = append(u.instants, *instant)
	return true
}

// findInstantsAtBreaks looks for a pole of the drift on each of its breaks, where a scan does not close in on one.
// It refuses a pole that is no instant and has no integral.
func (u *Unit) findInstantsAtBreaks(shape fn.Shape) (fn.Shape, error) {
	if len(shape.Breaks) == 0 {
		return shape, nil
	}
	// soaring is the growth over six decades of a power of about −0.2. That of a logarithm is 2.
	const soaring = 16
	states := u.statesAround(u.drift, 0, u.horizon)
	for _, t := range slices.Clone(shape.Breaks) {
		for _, x := range states[:min(len(states), 2)] {
			along := func(t float64) float64 { return u.drift.At(t, x) }
			size := func(gap float64) float64 { return math.Abs(along(t-gap)) + math.Abs(along(t+gap)) }
			if u.approaching(t) || !(size(1e-12*t) > soaring*size(1e-6*t)) {
				continue
			}
			if u.addInstant(t, x) {
				shape = u.withInstants(shape)
			} else if err := singularity("drift", along, t, u.horizon); errors.Is(err, fault.ErrInvalid) {
				return shape, err
			}
		}
	}
	return shape, nil
}

// approaching reports whether time t lies in the approach to an instant.
func (u *Unit) approaching(t float64) bool {
	return slices.ContainsFunc(u.instants, func(instant singular.Instant) bool {
		return t > instant.Time-instantApproach*u.horizon && t <= instant.Time
	})
}

// withInstants returns the shape of the drift with a break at both ends of each last moment, and knots that lead up
// to it.
func (u *Unit) withInstants(shape fn.Shape) fn.Shape {
	for _, instant := range u.instants {
		approach := instantApproach * u.horizon
		// A scan takes the rounding of t beside a pole for breaks.
		spurious := func(t float64) bool { return math.Abs(t-instant.Time) < 1e-7*u.horizon }
		replaced := func(t float64) bool { return spurious(t) || t > instant.Time-2*approach && t < instant.Time }
		ends := []float64{instant.Begin, instant.Time}
		shape.Breaks = interior(0, u.horizon, slices.DeleteFunc(shape.Breaks, spurious), ends)

		count := math.Round(math.Log(approach/(instant.Time-instant.Begin)) / math.Log(instantGrading))
		graded := numeric.Toward(instant.Time, instant.Time-instantGrading*approach, 1.0/instantGrading, int(count))
		shape.Knots = interior(0, u.horizon, slices.DeleteFunc(shape.Knots, replaced), graded, shape.Breaks)
	}
	return shape
}

// lengthenPin is that of [private.Unit].
func (u *Unit) lengthenPin(clearance, longest float64) {
	for i := range u.instants {
		pin := &u.instants[i]
		if !pin.Pins || pin.Time != u.horizon {
			continue
		}
		begin := pin.Begin
		pin.Lengthen(clearance, min(longest, singular.LongestMoment*u.horizon))
		// The nearest knot is dropped too, so that it cannot lie within rounding of the new break.
		within := func(t float64) bool { return pin.Time-t < 1.5*(pin.Time-pin.Begin) }
		breaks := slices.DeleteFunc(u.breaks, func(t float64) bool { return t == begin })
		u.breaks = interior(0, u.horizon, breaks, []float64{pin.Begin})
		u.knots = interior(0, u.horizon, slices.DeleteFunc(u.knots, within), u.breaks)
	}
}

// driftTime returns the time at which the model's drift is read for time t.
func (u *Unit) driftTime(t float64) float64 {
	for i := range u.instants {
		if instant := &u.instants[i]; t > instant.Begin && t <= instant.Time {
			return instant.Held
		}
	}
	return t
}
