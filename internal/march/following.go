package march

import (
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// Following finds the laws by the forward march, and checks them: against the level before,
// by the balance of mass, and against the backward solve.
type Following struct {
	ladder   *ladder
	options  Goal
	survival *equation.Reduced
}

// NewFollowing lays the first forward equation, or says why the kernel cannot take it.
func NewFollowing(method kernel.Kernel, r *equation.Reduced, o Goal) (*Following, error) {
	o.Relative, o.LocalTol = false, 0
	survival, err := r.Paying(1, 0, 0)
	if err != nil {
		return nil, err
	}
	f := &Following{options: o, survival: survival}
	f.ladder, err = newKeptLadder(method, survival, o, func(r *equation.Reduced, level int) (*equation.Equation, error) {
		return r.ForwardEquation(aimAt(o, 1, level))
	})
	return f, err
}

// Solve refines until the laws settle, or would take too long.
func (f *Following) Solve(ctx context.Context) (laws *Laws, err error) {
	o := f.options
	var checks []backwardCheck
	err = f.ladder.climb(ctx, &climb{Goal: o, budget: refinementBudget / 3, run: runKept, visit: func(m *march) (_ bool, err error) {
		finer, imbalance := newLaws(m.keep)
		coarser := laws
		if coarser == nil {
			laws = finer
			return false, nil
		}
		chances := finer.chanceChange(coarser) + m.eq.CutError()
		if checks == nil {
			if checks, err = f.backwardChecks(ctx, finer); err != nil {
				return false, err
			}
		}
		mismatch := 0.0
		for _, c := range checks {
			mismatch = max(mismatch, c.mismatch(finer))
		}
		finer.ErrorEstimate = max(chances, mismatch, imbalance, finer.densityChange(coarser))
		laws = finer
		return chances <= o.Tol && laws.ErrorEstimate <= Slack*o.Tol, nil
	}})
	return laws, err
}

// lowerWeight is what a backward check pays for a lower exit, beside 1 for survival and 0 for
// an upper exit. The three chances add up to 1, so no error in one can hide.
const lowerWeight = -1.3

// backwardCheck is that value, from the backward solve up to time t.
type backwardCheck struct{ t, value float64 }

func (c backwardCheck) mismatch(l *Laws) float64 {
	k := l.indexAt(c.t)
	return math.Abs(l.Survival[k] + lowerWeight*l.ExitLower[k] - c.value)
}

// backwardChecks solves to the horizon and, if few paths last so long, to where about half do.
func (f *Following) backwardChecks(ctx context.Context, laws *Laws) ([]backwardCheck, error) {
	p, checks := f.survival.Problem, []backwardCheck{}
	if !f.survival.Bounded() {
		return checks, nil
	}
	times, legs := []float64{p.Horizon}, laws.density.eq.Ahead.Legs
	half := slices.IndexFunc(legs, func(leg equation.Leg) bool { return laws.Survival[laws.indexAt(leg.Stop)] < 0.7 })
	if laws.Survival[len(laws.Times)-1] < 0.1 && half >= 0 && half < len(legs)-1 {
		times = append(times, legs[half].Stop)
	}
	for _, t := range times {
		r, err := f.survival, error(nil)
		if t < p.Horizon {
			r, err = equation.Reduce(p.Until(t))
		}
		if err == nil {
			r, err = r.Paying(1, lowerWeight, 0)
		}
		if err != nil {
			return nil, err
		}
		v, err := NewValuation(f.ladder.method, r, f.options)
		if err != nil {
			return nil, err
		}
		v.budget /= 5
		result, err := v.Solve(ctx)
		if err != nil {
			return nil, err
		}
		checks = append(checks, backwardCheck{t, result.Value})
	}
	return checks, nil
}

// chanceChange compares the chances at the ends of the legs, where both marches have them.
func (l *Laws) chanceChange(other *Laws) (largest float64) {
	for _, leg := range l.density.eq.Legs {
		a, b := other.indexAt(leg.Stop), l.indexAt(leg.Stop)
		if !l.Discrete && a < len(other.Times)-1 && other.Times[a] < leg.Stop*(1-1e-13) {
			continue // a wall comes within reach at another time for other cuts
		}
		largest = max(largest, math.Abs(other.Survival[a]-l.Survival[b]),
			math.Abs(other.ExitLower[a]-l.ExitLower[b]), math.Abs(other.ExitUpper[a]-l.ExitUpper[b]))
	}
	return largest
}

// densityChange samples the change in the densities, each over its peak.
func (l *Laws) densityChange(other *Laws) (largest float64) {
	eq := l.density.eq
	end := min(l.Times[len(l.Times)-1], other.Times[len(other.Times)-1])
	exitChange, exitPeak := 0.0, 1/end
	stride := 1 + len(eq.Legs)/24
	if l.Discrete {
		stride = 1 + len(eq.Legs)/4
	}
	for i := 0; i < len(eq.Legs); i += stride {
		leg := &eq.Legs[i]
		for _, share := range [...]float64{0.23, 0.61, 1} {
			t := min(leg.Begin+share*(leg.End-leg.Begin), end)
			lower, upper := l.ExitDensity(t)
			otherLower, otherUpper := other.ExitDensity(t)
			if l.density.continues(leg) || share == 1 {
				exitChange, exitPeak = max(exitChange, math.Abs(lower-otherLower), math.Abs(upper-otherUpper)), max(exitPeak, lower, upper)
			}
			span := leg.Span(-eq.Unit.Clock(t))
			change, peak := 0.0, 1/(span.Hi-span.Lo)
			for _, y := range numeric.Even(span.Lo, span.Hi, 32)[1:32] {
				density := l.unitDensity(t, y)
				change, peak = max(change, math.Abs(density-other.unitDensity(t, y))), max(peak, density)
			}
			largest = max(largest, change/peak)
		}
	}
	return max(largest, exitChange/exitPeak)
}
