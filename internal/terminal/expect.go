package terminal

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// Law is a normal density on Support, times exp(LogScale + LogWeight).
type Law struct {
	Mean, Deviation float64
	Support         Interval
	LogScale        float64
	// LogWeight, if not nil, is continuous and at most Ceiling. It may bend or change fast near the Points.
	LogWeight func(y float64) float64
	Ceiling   float64
	Points    []float64
	// Slip is the error in the position of the law as a whole, and Stretch the relative error in its width.
	Slip, Stretch float64
}

// Normal returns a plain normal law.
func Normal(mean, deviation float64) Law {
	return Law{Mean: mean, Deviation: deviation, Support: Everywhere()}
}

// Expect integrates the payoff against the law, to tol times the integral of its absolute value. The estimate
// counts the tails that are left out. It fails if the payoff has no value where that may matter.
func (p *Payoff) Expect(law Law, tol float64) (Sum, error) {
	if p.straight != nil && law.LogWeight == nil {
		if sum, ok := p.straight.expect(law, p.Grain, max(tol, 1e-13)); ok {
			return sum, nil
		}
	}
	t := total{Payoff: p, tol: tol}
	t.checkEscape(law, process.Jumps{})
	t.add(law)
	return t.result()
}

// ExpectWithJumps is Expect when the jumps that arrive in the given time are added to a plain normal law.
func (p *Payoff) ExpectWithJumps(law Law, jumps process.Jumps, duration, tol float64) (Sum, error) {
	expected := jumps.Rate * duration
	if !(expected > 0) {
		return p.Expect(law, tol)
	}
	// Thousands of terms may each stop at this share of the mass before them.
	t := total{Payoff: p, tol: tol, share: 1 / (1 + 8*math.Sqrt(expected)), mixed: true}
	t.checkEscape(law, process.Jumps{Rate: expected, Mean: jumps.Mean, Vol: jumps.Vol})
	add := func(n float64) (mayMatter bool) {
		given := law
		given.Mean += n * jumps.Mean
		given.Deviation = math.Sqrt(law.Deviation*law.Deviation + n*jumps.Vol*jumps.Vol)
		given.LogScale += numeric.LogPoisson(n, expected)
		t.add(given)
		return t.reach(given) > 0 && t.err == nil
	}
	// The chances fall on both sides of the mode, but the payoff may grow faster for a long way.
	mode := math.Floor(expected)
	for step, up, down := 0.0, true, true; up || down; step++ {
		up = up && add(mode+step)
		down = down && step < mode && add(mode-step-1)
	}
	return t.result()
}

// total adds up the integrals of one payoff against one law or several.
type total struct {
	*Payoff
	tol   float64
	share float64 // of the mass so far, against which the next law is judged
	mixed bool

	sum Sum
	// typical is the size of the payoff where it contributes most, which is exp(peak).
	typical, peak float64
	gaps          [gapKinds]gapTotal
	unresolved    bool
	err           error
}

// Logarithms of the largest number, of the smallest, and of a share that cannot matter.
const (
	logGreatest   = 710
	logLeast      = -745
	logNegligible = -45
)

// maxLogScale is the largest growth whose logarithm leaves ten digits.
const maxLogScale = 1e6

// reach returns the number of deviations beyond which no payoff that double precision holds can matter.
func (t *total) reach(law Law) float64 {
	floor := max(math.Log(t.sum.Mass)+logNegligible, logLeast)
	return math.Sqrt(2 * max(logGreatest+law.LogScale+law.Ceiling-floor, 0))
}

func (t *total) add(law Law) {
	if !(law.LogScale+law.Ceiling < maxLogScale) {
		t.fail(fault.Unsupported("the rate or potential is so negative that the growth lies beyond double precision"))
		return
	}
	s := newSurvey(t, law)
	sum, resolved := s.Over(s.cells(), t.tol, t.share*t.sum.Mass)
	// Moving a normal law by a deviation changes its density z deviations out by a factor of z.
	misplaced := (law.Slip/law.Deviation + law.Stretch*s.rarity) * s.rarity
	sum.Estimate += s.jumpNoise() + sum.Mass*(misplaced+4*Epsilon*law.Ceiling)
	if s.pays || t.sum.Estimate == 0 && s.paysOutOfReach() {
		sum.Estimate += Underflow
	}
	t.sum = t.sum.Plus(sum)
	t.unresolved = t.unresolved || !resolved
}

func (t *total) fail(err error) {
	if t.err == nil {
		t.err = err
	}
}

func (t *total) result() (Sum, error) {
	for kind, gap := range t.gaps {
		if gap.err != nil && !(gap.size <= t.allowance(gapKind(kind))*t.sum.Mass+Underflow) {
			t.fail(gap.err())
		}
		t.sum.Estimate += gap.size
	}
	switch {
	case t.err != nil:
	case math.IsInf(t.sum.Mass, 0):
		t.fail(fault.Unsupported("the expectation is infinite or too large for double precision; scale the %s down", t.Key))
	case t.irregular || t.unresolved && t.sum.Estimate > 1e-4*t.sum.Mass:
		t.fail(fault.Invalid(t.Key, "is too irregular to integrate; simplify it"))
	}
	return t.sum, t.err
}
