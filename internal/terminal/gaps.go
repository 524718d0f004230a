package terminal

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
)

// gapKind says why a stretch of the line, a gap, has no values of the payoff.
type gapKind int

const (
	undefined gapKind = iota // the formula has none
	fading                   // the payoff or the state overflows, but the contributions were falling
	growing                  // it overflows while they were not
	gapKinds
)

// gapTotal is what the gaps of one kind may contribute, with the error for the largest.
type gapTotal struct {
	size, largest float64
	err           func() error
}

// allowance is the share of the mass that the gaps of a kind may have and only go into the estimate.
func (t *total) allowance(kind gapKind) float64 {
	switch {
	case kind == undefined:
		return 1e-13
	case kind == fading:
		return 1e-6
	case t.mixed:
		// The gap belongs to a number of jumps so unlikely that more cannot matter either.
		return 1e-20
	}
	return math.Inf(-1)
}

// weighGaps weighs each run of parts in which the payoff has no value.
func (s *survey) weighGaps() {
	for first := 0; first < len(s.parts); first++ {
		if s.parts[first].finite() == 3 {
			continue
		}
		last := first
		for last+1 < len(s.parts) && s.parts[last+1].finite() < 3 {
			last++
		}
		gap := s.parts[first : last+1]
		if first > 0 {
			s.weighGap(gap, s.parts[first-1].at[2], s.parts[first].at, -1)
		}
		if last+1 < len(s.parts) {
			s.weighGap(gap, s.parts[last+1].at[0], s.parts[last].at, 1)
		}
		if len(gap) == len(s.parts) {
			s.weighWholeGap()
		}
		first = last
	}
}

// firstBad returns a probe at which the payoff has no value.
func (s *survey) firstBad(probes [3]float64) float64 {
	for _, z := range probes[:2] {
		if !fault.Finite(s.payoff(z)) {
			return z
		}
	}
	return probes[2]
}

// chance bounds the integral of size times the weight over the parts.
func chance(parts []part, size float64) (sum float64) {
	for _, p := range parts {
		sum += (p.hi - p.lo) * Scaled(size, p.logWeight)
	}
	return sum
}

// weighGap judges a gap from the point, edge, at which the payoff last has a value. The values lie in the
// direction inward from it, and probes are those of the part across it.
func (s *survey) weighGap(gap []part, edge float64, probes [3]float64, inward float64) {
	t, y, size := s.total, s.y(s.firstBad(probes)), math.Abs(s.payoff(edge))
	_, lost := t.isLost(y)
	if !lost && !(size > huge && math.IsInf(t.At(y), 0)) {
		t.note(undefined, chance(gap, max(size, t.typical)), func() error { return t.undefinedAt(y) })
		return
	}
	// The contributions are taken to keep falling at least as fast as they did just inside.
	const step = 0.25
	inner := min(max(edge+inward*step, s.span.Lo), s.span.Hi)
	here := s.logWeight(edge)
	decay := (math.Log(math.Abs(s.payoff(inner))/size) + s.logWeight(inner) - here) / math.Abs(inner-edge)
	height := Scaled(size, here+s.LogScale)
	switch {
	case size == 0 || math.IsInf(here, -1):
	case decay > 0:
		t.note(fading, height/decay, func() error { return t.overflowAt(y) })
	default:
		t.note(growing, max(height, chance(gap, size)), func() error { return t.overflowAt(y) })
	}
}

// weighWholeGap judges a law under which the payoff has no value anywhere.
func (s *survey) weighWholeGap() {
	t, y := s.total, s.y(s.firstBad(s.parts[len(s.parts)/2].at))
	if size, lost := t.isLost(y); lost {
		t.note(growing, chance(s.parts, min(size, math.MaxFloat64)), func() error { return t.overflowAt(y) })
		return
	}
	size := t.typical
	if size == 0 || math.IsInf(t.At(y), 0) {
		size = math.MaxFloat64
	}
	t.note(undefined, chance(s.parts, size), func() error { return t.undefinedAt(y) })
}

func (t *total) note(kind gapKind, size float64, err func() error) {
	gap := &t.gaps[kind]
	gap.size += size
	if gap.err == nil || size > gap.largest {
		gap.largest, gap.err = size, err
	}
}

func (p *Payoff) isLost(y float64) (size float64, lost bool) {
	if p.lost == nil {
		return 0, false
	}
	return p.lost(y)
}

func (p *Payoff) undefinedAt(y float64) error {
	if _, lost := p.isLost(y); lost {
		return p.overflowAt(y)
	}
	return fault.Invalid(p.Key, "is %g%s; it must be finite wherever the process can go", p.At(y), p.Place(y))
}

func (p *Payoff) overflowAt(y float64) error {
	if _, lost := p.isLost(y); lost {
		return fault.Unsupported("the prices that matter lie beyond double precision; lower the vol or shorten the horizon")
	}
	return fault.Unsupported("the %s overflows%s, where it still matters, so the expectation may be infinite; bound it", p.Key, p.Place(y))
}

func placeOfState(x float64) string { return fault.Place(math.NaN(), x) }
