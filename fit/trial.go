package fit

import (
	"errors"
	"math"

	"github.com/corridor/corridor"
)

// trial is one solve, set against a target.
type trial struct {
	at     float64
	result corridor.Result
	err    error
	miss   float64 // the value less the target
	// doubt is how large a miss the error of the value could explain.
	doubt float64
	// usable reports that the value is surely on one side of the target, or is near it.
	usable bool
}

func newTrial(at, target float64, result corridor.Result, err error, o corridor.Options) trial {
	t := trial{at: at, result: result, err: err, miss: result.Value - target}
	switch {
	case err == nil:
		t.usable = true
		// A run at a fixed n has no estimate, and is taken at its word.
		if o.N == 0 {
			t.doubt = 3 * result.ErrorEstimate
		}
	case errors.Is(err, corridor.ErrTolerance):
		// A scheme that has not converged also misjudges its error, so the margin is wider.
		t.doubt = 10 * result.ErrorEstimate
		t.usable = t.decided() || t.doubt <= 0.1*scaleOf(target, o)
	}
	return t
}

// decided reports that the sign of the miss is beyond doubt.
func (t trial) decided() bool { return math.Abs(t.miss) > t.doubt }

func (t trial) invalid() bool { return errors.Is(t.err, corridor.ErrInvalid) }

// opposite reports that two values lie surely on different sides of the target.
func opposite(a, b trial) bool {
	return a.usable && b.usable && a.decided() && b.decided() && (a.miss < 0) != (b.miss < 0)
}

// scaleOf returns the size against which a miss is judged. Nothing is relative to a target of 0.
func scaleOf(target float64, o corridor.Options) float64 {
	if target == 0 {
		return 1
	}
	return o.Scale(target)
}
