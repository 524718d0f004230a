package kernel

import (
	"math"
	"slices"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/sealed"
)

// Leg is a stretch of time with no date, corner or jump inside it. At its ends, its
// methods give limits from within.
type Leg struct {
	T0, T1 float64
	// LowerWall and UpperWall report a continuously monitored boundary on that side.
	LowerWall, UpperWall bool
	// LowerMirror and UpperMirror report that such a wall reflects.
	LowerMirror, UpperMirror bool
	// Knots are times between which the boundaries and coefficients are close to
	// polynomials. They crowd where steps should.
	Knots []float64
	// Steady reports that the domain, the drift and the potential stand still. Rebates may vary,
	// and so may the factor of a running reward.
	Steady bool
	// Repeats is how many legs straight before this one differ from it only in length. Each
	// is steady, has no wall, and ends at a gate with the same two levels.
	Repeats int

	// Region gives Walls, Span and Levels at any time of the leg.
	grid.Region
	Terms
}

// Terms are the coefficients and conditions that hold in a [Leg]. Only this module implements it.
type Terms interface {
	// Drift sets dst[i] to μ(t, ys[i]).
	Drift(dst []float64, t float64, ys []float64)
	// Potential sets re[i] and im[i] to the parts of V(t, ys[i]). im may be nil.
	Potential(re, im []float64, t float64, ys []float64)
	// Running sets dst so that f(t, ys[i]) is factor·dst[i]. Without [StateRunning], each dst[i] is 1.
	Running(dst []float64, t float64, ys []float64) (factor float64)
	// Coefficients sets dst[i] to those at the value zs[i] of a [SecondFactor].
	Coefficients(dst []Coefficients, t float64, zs []float64)
	// Claim sets dst[i] to what the holder gets for stopping at (t, ys[i]). With [American], v must be the least
	// solution that is never below it. ClaimBreaks returns its kinks and jumps, as many at all times.
	Claim(dst []float64, t float64, ys []float64)
	ClaimBreaks(t float64) []float64

	// Rebates returns the value on each wall, and 0 where there is none or it reflects. With [American] it is at least the claim.
	Rebates(t float64) (lower, upper float64)
	// Jumps returns the rate λ at which they arrive. The equation then has the further term λ·(E v(y + jump) − v).
	Jumps(t float64) (rate float64)
	// Outside returns what a path gets that jumps past a wall to y. Beyond the ends that Far gives, that does not change or does not matter.
	Outside(t, y float64) float64
	// Far returns those two ends, with the kinks and jumps of Outside between them, in order.
	Far(t float64) []float64
	// Absorbs reports the ends at which the value must be held to Rebates: the walls that are no mirrors
	// and, in a forward equation, the cuts, where reflection would make mass.
	Absorbs() (lower, upper bool)
	// Ends returns the conditions at the lower and the upper end. Only an equation with
	// [SingularEdge] has any.
	Ends(t float64) [2]End
	// Poles returns the y of the singular edges beyond the two ends, or infinities. The
	// solution varies on the scale of its distance from one.
	Poles(t float64) (lower, upper float64)

	// Entry returns the gate that a path passes at T0. Where it reflects, only [Data] has the value beyond.
	Entry() grid.Gate
	// Exit returns the part of the domain at T1 on which the value need not be zero.
	Exit() grid.Span
	// Steps returns the default number of steps in the leg: n between discrete dates,
	// and otherwise its share of n.
	Steps(n int) int

	sealed.Interface
}

// End is the condition at an end of the domain that stops just short of a singular edge.
// With n the inward direction and τ the time left,
//
//	½ ∂v/∂n = Mass·(∂v/∂τ + V·v − f) + Leak·(v − Value).
//
// At a wall or an ordinary cut it is zero.
type End struct {
	Mass, Leak float64
	Value      complex128
}

// Bridge returns the walls over one step, as straight lines.
func (l *Leg) Bridge(t0, t1 float64) boundary.Bridge { return grid.Bridge(l.Region, t0, t1) }

// Even appends to dst the ends of the given number of equal steps through the leg.
func (l *Leg) Even(dst []float64, steps int) []float64 {
	dst = slices.Grow(dst, steps+1)
	for k := range steps {
		dst = append(dst, l.T0+(l.T1-l.T0)*float64(k)/float64(steps))
	}
	return append(dst, l.T1)
}

// Speed returns the largest speed of a wall relative to the drift beside it, averaged
// over sixteenths of the leg.
func (l *Leg) Speed() (speed float64) {
	if !l.LowerWall && !l.UpperWall {
		return 0
	}
	parts := 16
	if l.Steady {
		parts = 1
	}
	dt := (l.T1 - l.T0) / float64(parts)
	var before, now, drift [2]float64
	for k := range parts + 1 {
		t := l.T0 + float64(k)*dt
		now[0], now[1] = l.Walls(t)
		for side, y := range now {
			if k > 0 && fault.Finite(y) {
				l.Drift(drift[side:], t, now[side:side+1])
				speed = max(speed, math.Abs((y-before[side])/dt-drift[side]))
			}
		}
		before = now
	}
	return speed
}
