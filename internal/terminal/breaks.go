package terminal

import (
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/numeric"
)

// Reach is the number of deviations beyond which a normal law is too thin for any finite payoff to matter.
const Reach = 60

// maxFarBreaks is the most breaks that are kept from one tail. More come from a periodic payoff, which
// cannot hide from the quadrature.
const maxFarBreaks = 2000

// findBreaks scans the payoff across the body of the law. In the tails it follows only the switches, which
// costs no values of the payoff.
func (p *Payoff) findBreaks(f fn.Func, state func(y float64) float64, law Law) {
	inTail := func(lo, hi float64) []float64 {
		if found := f.Switches(0, state, lo, hi); len(found) <= maxFarBreaks {
			return found
		}
		return nil
	}
	within := func(reach float64) (lo, hi float64) {
		return max(law.Mean-reach*law.Deviation, law.Support.Lo), min(law.Mean+reach*law.Deviation, law.Support.Hi)
	}
	bodyLo, bodyHi := within(bodyReach)
	shape := f.ScanX(0, state, bodyLo, bodyHi)
	p.knots, p.irregular = shape.Knots, shape.Irregular

	// The searches overlap, so that a break on a seam is found.
	seam := law.Deviation / 64
	wholeLo, wholeHi := within(Reach)
	known := slices.Concat(inTail(wholeLo, min(bodyLo+seam, wholeHi)), shape.Breaks, inTail(max(bodyHi-seam, wholeLo), wholeHi))
	slices.Sort(known)
	p.Breaks = func(lo, hi float64) []float64 {
		found := slices.Clone(known[numeric.Above(known, lo):numeric.Above(known, hi)])
		if lo < wholeLo-seam {
			found = append(found, inTail(lo, min(hi, wholeLo+seam))...)
		}
		if hi > wholeHi+seam {
			found = append(found, inTail(max(lo, wholeHi-seam), hi)...)
		}
		return found
	}
}
