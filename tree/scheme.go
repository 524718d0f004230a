// Package tree has the textbook trees that papers on barrier options compare with: the binomial
// tree of Cox, Ross and Rubinstein (1979), with two of its repairs, and the trinomial tree of
// Ritchken (1995). They take a drift and a volatility that depend on time alone.
//
// n is the number of steps between discrete dates, or in all under continuous monitoring. A date
// falls on the nearest step. The error jumps about as the nodes slide past the boundaries and the
// strike, so a tree has no error estimate and meets no tolerance.
package tree

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/settings"
)

// Binomial is the tree of Cox, Ross and Rubinstein. Left plain, it knocks at the first layer of
// nodes on or beyond a boundary, and its error is a sawtooth whose peaks have order ½.
type Binomial struct {
	// BoyleLau raises n to the next number of steps that puts a layer just beyond a flat boundary
	// (Boyle and Lau 1994), which gives order 1. Result.N is that number.
	BoyleLau bool
	// DermanKani corrects the last layer inside each boundary by interpolation (Derman, Kani,
	// Ergener and Bardhan 1995), which gives order 1, or ¾ if the boundary moves.
	DermanKani bool
}

// Name implements [corridor.Scheme].
func (s Binomial) Name() string {
	return string(settings.Name("binomial").With(s.BoyleLau, "align", "boyle-lau").With(s.DermanKani, "adjust", "derman-kani"))
}

// FitsBoundaries implements [corridor.FittedScheme].
func (Binomial) FitsBoundaries() {}

// PrepareKnockIn implements [corridor.KnockInScheme]. Both parts of the parity are on the same tree.
func (s Binomial) PrepareKnockIn(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return s.Prepare(p, o)
}

// Prepare implements [corridor.Scheme].
func (s Binomial) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	t, err := newTree(p, o, s.Name())
	if err != nil {
		return nil, err
	}
	if (s.BoyleLau || s.DermanKani) && t.onDates() {
		return nil, fault.Unsupported("its repairs are for continuous monitoring; on dates, use the plain binomial")
	}
	if s.BoyleLau {
		if err := t.alignSteps(); err != nil {
			return nil, err
		}
	}
	t.interpolates = s.DermanKani
	return t.job(math.Sqrt(t.duration()), t.binomialChances)
}

// alignSteps picks the least ⌊m²T/d²⌋ that is not below n, with d the distance to the boundary.
func (t *tree) alignSteps() error {
	near, far, err := t.flatBoundaries()
	if err != nil || math.IsInf(near, 0) || near == 0 {
		return err
	}
	perLayer := t.Horizon / (near * near)
	layers := math.Ceil(math.Sqrt(float64(t.n)/perLayer) - slack)
	steps := max(math.Floor(layers*layers*perLayer*(1+1e-12)), float64(t.n))
	if lower, upper := t.Boundaries(0); t.Start < lower || t.Start > upper {
		// Before a window the start may lie outside, and the layer must then fall just short.
		layers = math.Floor(math.Sqrt(float64(t.n-1)/perLayer)+slack) + 1
		steps = max(math.Ceil(layers*layers*perLayer*(1-1e-12)), float64(t.n))
	}
	if !(steps <= maxSteps) {
		return fault.Unsupported("the boundary is so near the start that a layer falls on it only with %.3g steps", steps)
	}
	t.n, t.steps = int(steps), int(steps)
	if !math.IsInf(far, 0) {
		t.warnings = append(t.warnings, "the steps suit only the nearer boundary; trinomial fits both")
	}
	return nil
}

// binomialChances match the mean of the price itself.
func (t *tree) binomialChances(mean float64) chances {
	up := 0.5 + mean/(2*t.spacing)
	if first, second := t.unit.Stretch(0, 0); second != 0 {
		vol := second / first
		growth := math.Expm1(vol*mean + vol*vol*t.duration()/2)
		up = (growth - math.Expm1(-vol*t.spacing)) / (2 * math.Sinh(vol*t.spacing))
	}
	return chances{1 - up, 0, up}
}

// Trinomial is Ritchken's tree, of order 1. It stretches its spacing so that a layer lies on the
// nearer of two flat boundaries, and reaches the other by one longer move. With no boundary the
// stretch is √(3/2) (Kamrad and Ritchken 1991). On dates a layer on the boundary leaves order ½.
type Trinomial struct{}

// Name implements [corridor.Scheme].
func (Trinomial) Name() string { return "trinomial" }

// FitsBoundaries implements [corridor.FittedScheme].
func (Trinomial) FitsBoundaries() {}

// PrepareKnockIn implements [corridor.KnockInScheme]. Both parts of the parity are on the same tree.
func (s Trinomial) PrepareKnockIn(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return s.Prepare(p, o)
}

// Prepare implements [corridor.Scheme].
func (s Trinomial) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	t, err := newTree(p, o, s.Name())
	if err != nil {
		return nil, err
	}
	near, far, err := t.flatBoundaries()
	if err != nil {
		return nil, err
	}
	deviation := math.Sqrt(t.duration())
	spacing := math.Sqrt(1.5) * deviation
	if !math.IsInf(near, 0) && near != 0 {
		layers := math.Floor(math.Abs(near)/deviation + slack)
		if layers < 1 {
			return nil, fault.Unsupported("one move would pass the boundary; raise n to %.0f",
				math.Ceil(float64(t.n)*t.duration()/(near*near)))
		}
		spacing = max(math.Abs(near)/layers, deviation)
	}
	if !t.onDates() {
		t.stretchedTo = far
	}
	return t.job(spacing, func(mean float64) chances { return t.trinomialChances(mean, 1, 1) })
}

// trinomialChances match the mean and the second moment, with moves of so many spacings.
func (t *tree) trinomialChances(mean, down, up float64) chances {
	first, second := mean/t.spacing, t.duration()/(t.spacing*t.spacing)
	lower, upper := (second-first*up)/(down*(down+up)), (second+first*down)/(up*(down+up))
	return chances{lower, 1 - lower - upper, upper}
}

// flatBoundaries returns the positions of the nearer boundary and of the other, or infinities.
func (t *tree) flatBoundaries() (near, far float64, err error) {
	if t.Lower.ReadsT() || t.Upper.ReadsT() {
		return 0, 0, fault.Unsupported("it fits its nodes to a flat boundary, and this one moves")
	}
	lower, upper := t.Boundaries(0)
	near, far = t.unit.ToUnit(0, lower), t.unit.ToUnit(0, upper)
	if math.Abs(far) < math.Abs(near) {
		near, far = far, near
	}
	return near, far, nil
}
