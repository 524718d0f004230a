// Package private has what the packages of this module need of a process.Unit, and users do not.
package private

import (
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/sealed"
	"github.com/corridor/corridor/internal/singular"
)

// Unit has the methods that no release promises.
type Unit interface {
	// Onset returns 0 unless a coefficient of the model is unbounded at t = 0. Then it returns the first knot, before
	// which lies less than 1e-14 of the integral of any coefficient, or of the variance.
	Onset() float64
	// ScanTime examines how f depends on time between from and to, at the start and, if f reads x, at states around it.
	// A break in t is found even if it vanishes at the start. The time at which a moving level passes one of the other
	// states is no break.
	ScanTime(f fn.Func, from, to float64) fn.Shape
	// TryDrift is Drift for a point that the process may never reach: it returns the error
	// that a bad value would give, and does not hold it against later calls.
	TryDrift(t, y float64) (float64, error)
	// Drifts sets dst[i] to Drift at ys[i]. It is fastest if neighbours lie close together.
	Drifts(dst []float64, t float64, ys []float64)
	// States sets dst[i] to FromUnit at ys[i]. It is fastest if neighbours lie close together.
	States(dst []float64, t float64, ys []float64)
	// Instants returns the times toward which the drift soars, as that of a bridge does. The list must not be changed.
	Instants() []singular.Instant
	// LengthenPin applies [singular.Instant.Lengthen] to a pin at the horizon. It changes the breaks and the knots.
	LengthenPin(clearance, longest float64)
	// Work returns roughly the nanoseconds that the transform of a vol in x has spent on values of it.
	Work() float64
}

// Key cannot be made outside the module.
type Key = sealed.Key

// Of returns those of a process.Unit.
func Of(u interface{ Private(Key) Unit }) Unit { return u.Private(Key{}) }
