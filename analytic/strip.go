package analytic

import (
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
	survival, _ := s.survival(t)
	return numeric.Gaussian(y, t) * survival(y), fault.Number("y", y)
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
		return s.Upper.Level / t * numeric.Gaussian(s.Upper.at(t), t) * s.clearOfLower(t)
	}
	return side(s.mirrored()), side(s), nil
}

// Exit returns the chance of having left through each line by time t.
func (s Strip) Exit(t float64) (lower, upper float64, err error) {
	if err := s.validate(t); err != nil {
		return 0, 0, err
	}
	one := func(float64) float64 { return 1 }
	lower, _ = s.mirrored().paidOnUpper(one, t, nil, 0)
	upper, _ = s.paidOnUpper(one, t, nil, 0)
	return lower, upper, nil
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

// survival returns the chance that a bridge from 0 to y stays inside until t, and a
// bound on the part of the series left out. It sums images or eigenfunctions,
// whichever converge faster.
func (s Strip) survival(t float64) (chance func(y float64) float64, tail float64) {
	bridge, crowding := s.bridge(t), s.crowding(t)
	if crowding <= 1 {
		return func(y float64) float64 { return bridge.Survival(0, y) }, imageTail
	}
	if math.IsInf(crowding, 1) {
		return func(float64) float64 { return 0 }, 0
	}
	// A projective change of time makes any two lines parallel, so one series serves.
	from, decay := -bridge.Lower0/(bridge.Upper0-bridge.Lower0), math.Pi*math.Pi*crowding/2
	norm := 2 * math.Sqrt(2*math.Pi*crowding)
	bound := func(k float64) float64 { return norm * math.Exp(0.5-decay*k*k) / (1 - math.Exp(-2*decay*k)) }
	terms := 0.0
	for bound(terms+1) > 1e-17 {
		terms++
	}
	return func(y float64) (sum float64) {
		to := (y - bridge.Lower1) / (bridge.Upper1 - bridge.Lower1)
		if !(to > 0 && to < 1) {
			return 0
		}
		for k := 1.0; k <= terms; k++ {
			sum += math.Exp(-decay*k*k) * math.Sin(k*math.Pi*from) * math.Sin(k*math.Pi*to)
		}
		return norm * sum * math.Exp((to-from)*(to-from)/(2*crowding))
	}, bound(terms + 1)
}

// clearOfLower is the chance that a path which first meets the upper line at time t
// has not touched the lower.
func (s Strip) clearOfLower(t float64) (chance float64) {
	if s.Lower.absent() {
		return 1
	}
	width := s.Upper.Level - s.Lower.Level
	gap, crowding := s.Upper.Level/width, s.crowding(t)
	if crowding > 1 {
		for k := 1.0; crowding*k*k < 12; k++ {
			chance += k * math.Exp(-math.Pi*math.Pi*crowding*k*k/2) * math.Sin(k*math.Pi*gap)
		}
		if chance == 0 {
			return 0
		}
		return chance * math.Pi * crowding / gap * math.Sqrt(2*math.Pi*crowding) * math.Exp(gap*gap/(2*crowding))
	}
	// Images k and −k are paired, so that a start close to the line loses no digits.
	chance = 1
	for k := 1.0; k < 7; k++ {
		larger, ratio := math.Exp(-2*k*(k-gap)/crowding), math.Expm1(-4*k*gap/crowding)
		chance += larger * (2 + ratio + 2*k*ratio/gap)
	}
	return chance
}

// paidOnUpper returns E[pay(τ); the upper line is met first, at τ ≤ horizon]. pay may
// be rough at the knots.
//
// With z = (d − βτ)/√τ the first-passage law becomes nearly standard normal, however
// sharply a strong drift β concentrates it.
func (s Strip) paidOnUpper(pay func(t float64) float64, horizon float64, knots []float64, tol float64) (value, estimate float64) {
	if s.Upper.absent() {
		return 0, 0
	}
	d, speed := s.Upper.Level, math.Abs(s.Upper.Slope)
	reached := math.Exp(-2 * d * max(s.Upper.Slope, 0))
	score := func(t float64) float64 { return (d - speed*t) / math.Sqrt(t) }
	var edges []float64
	for _, t := range knots {
		edges = append(edges, score(t))
	}
	for t := horizon; score(t) < 2 && len(edges) < len(knots)+600; t /= 4 {
		edges = append(edges, score(t))
	}
	lo := max(score(horizon), -9)
	value, estimate = numeric.Integrate(func(z float64) float64 {
		radical := math.Sqrt(z*z + 4*speed*d)
		root := 2 * d / (z + radical)
		if z < 0 {
			root = (radical - z) / (2 * speed)
		}
		t := min(root*root, horizon)
		return reached * pay(t) * s.clearOfLower(t) * numeric.PDF(z) * 2 * d / (d + speed*t)
	}, numeric.Edges(lo, max(lo, 0)+9, edges, []float64{-6, -3, 0, 3, 6}), tol)
	return value, estimate
}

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
		survival, tail := s.survival(t)
		value, _ = numeric.Integrate(func(y float64) float64 { return math.Exp(theta*y) * numeric.Gaussian(y, t) * survival(y) }, []float64{lo, hi}, 0)
		return value, tail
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
