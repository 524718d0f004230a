package analytic

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Line is Level + Slope·t. An infinite Level means no line.
type Line struct{ Level, Slope float64 }

func (l Line) at(t float64) float64 { return l.Level + l.Slope*t }
func (l Line) absent() bool         { return math.IsInf(l.Level, 0) }

// Strip is a standard Brownian motion started at 0 and killed on two straight lines.
// For a drift μ, subtract μ from both slopes and μ·t from positions.
type Strip struct{ Lower, Upper Line }

func (s Strip) validate(t float64) error {
	if !(s.Lower.Level < 0 && s.Upper.Level > 0) || !fault.Finite(s.Lower.Slope+s.Upper.Slope) {
		return fault.Invalid("strip", "has levels %g and %g; the start, 0, must lie between them, and the slopes must be finite", s.Lower.Level, s.Upper.Level)
	}
	return fault.Positive("t", t)
}

// Density returns the density at y, at time t, of the paths that have touched neither line.
func (s Strip) Density(t, y float64) (float64, error) {
	if err := s.validate(t); err != nil {
		return 0, err
	}
	return numeric.Gaussian(y, t) * math.Exp(s.logSurvival(t, y)), fault.Number("y", y)
}

// ExitDensity returns the density at t of leaving through each line. With one line it
// is the first-passage density.
func (s Strip) ExitDensity(t float64) (lower, upper float64, err error) {
	if err := s.validate(t); err != nil {
		return 0, 0, err
	}
	side := func(s Strip) float64 {
		if s.Upper.absent() {
			return 0
		}
		return s.Upper.Level / t * numeric.Gaussian(s.Upper.at(t), t) * math.Exp(s.logClearOfLower(t))
	}
	return side(s.mirrored()), side(s), nil
}

// Exit returns the chance of having left through each line by time t.
func (s Strip) Exit(t float64) (lower, upper float64, err error) {
	if err := s.validate(t); err != nil {
		return 0, 0, err
	}
	return s.discountedExit(t, 0)
}

// discountedExit returns E[exp(−rate·τ); τ ≤ t] for the exit time τ through each line.
func (s Strip) discountedExit(t, rate float64) (lower, upper float64, err error) {
	unit := payment{
		amount:      func(float64) float64 { return 1 },
		logDiscount: func(t float64) float64 { return -rate * t },
		ceiling:     max(-rate*t, 0),
		calendar:    func(t float64) float64 { return t },
	}
	below, errBelow := s.mirrored().paidOnUpper(unit, t, 0)
	above, errAbove := s.paidOnUpper(unit, t, 0)
	return below.Value, above.Value, cmp.Or(errBelow, errAbove)
}

func (s Strip) mirrored() Strip {
	return Strip{Line{-s.Upper.Level, -s.Upper.Slope}, Line{-s.Lower.Level, -s.Lower.Slope}}
}

func (s Strip) bridge(t float64) boundary.Bridge {
	return boundary.Bridge{Duration: t, Lower0: s.Lower.Level, Lower1: s.Lower.at(t), Upper0: s.Upper.Level, Upper1: s.Upper.at(t)}
}

// crowding is t over the product of the widths at 0 and at t. Above about 1 the
// eigenfunctions converge faster than the images.
func (s Strip) crowding(t float64) float64 {
	return t / ((s.Upper.Level - s.Lower.Level) * max(s.Upper.at(t)-s.Lower.at(t), 0))
}

// imageTail bounds the terms that [boundary.Bridge.Images] leaves out, for crowding up to 1.
const imageTail = 1.5e-16

// moment returns E[exp(θ·W); lo < W < hi, neither line touched] at time t in closed
// form, and a bound on the part of the series left out, relative to the same moment
// without the lines.
func (s Strip) moment(t, theta, lo, hi float64) (value, tail float64) {
	bridge := s.bridge(t)
	if lo, hi = max(lo, bridge.Lower1), min(hi, bridge.Upper1); !(lo < hi) {
		return 0, 0
	}
	if s.crowding(t) > 1 {
		// The corridor is narrower than a standard deviation, so one Gauss rule is exact.
		value, _ = numeric.Integrate(func(y float64) float64 {
			return math.Exp(theta*y+s.logSurvival(t, y)) * numeric.Gaussian(y, t)
		}, []float64{lo, hi}, 0)
		return value, imageTail
	}
	deviation := math.Sqrt(t)
	for _, image := range bridge.Images([]boundary.Image{{Sign: 1}}, 0) {
		// Each term is a Gaussian. Its tails are taken as the integrand at the end times
		// Mills' ratio, because exp(huge)·Φ(−huge) would lose everything at low volatility.
		mean := (theta - image.Rate) * t
		beyond := func(y float64) float64 {
			if math.IsInf(y, 0) {
				return 0
			}
			exponent := theta*y - y*y/(2*t) + image.Offset - image.Rate*(y-image.Anchor)
			return math.Exp(exponent-numeric.LogRootTwoPi) * numeric.Mills(math.Abs(y-mean)/deviation)
		}
		switch {
		case mean <= lo:
			value += image.Sign * (beyond(lo) - beyond(hi))
		case mean >= hi:
			value += image.Sign * (beyond(hi) - beyond(lo))
		default:
			value += image.Sign * (math.Exp(mean*mean/(2*t)+image.Offset+image.Rate*image.Anchor) - beyond(lo) - beyond(hi))
		}
	}
	return value, imageTail
}
