package corridor

import (
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
)

// following finds the laws by the forward march, and checks them: against the level before,
// by the balance of mass, and against the backward solve.
type following struct {
	ladder  *ladder
	options Options
	problem *reduced
}

func newFollowing(kernel Kernel, r *reduced, o Options) (*following, error) {
	o.Relative, o.LocalTol, o.Surface, o.Laws = false, 0, false, false
	survival, err := r.paying(1, 0, 0)
	if err != nil {
		return nil, err
	}
	f := &following{options: o, problem: survival}
	f.ladder, err = newLadder(kernel, func(level int) (*Equation, error) { return survival.forwardEquation(aimAt(o, 1, level)) })
	return f, err
}

func (f *following) solve(ctx context.Context) (laws *Laws, err error) {
	o := f.options
	var checks []backwardCheck
	err = f.ladder.climb(o, refinementBudget/3, func(m *march) (bool, error) {
		density, err := m.runKeeping(ctx)
		if err != nil {
			return false, err
		}
		finer, imbalance := newLaws(density)
		coarser := laws
		if coarser == nil {
			laws = finer
			return false, nil
		}
		chances := finer.chanceChange(coarser) + m.eq.cutError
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
		return chances <= o.Tol && laws.ErrorEstimate <= slack*o.Tol, nil
	})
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
func (f *following) backwardChecks(ctx context.Context, laws *Laws) ([]backwardCheck, error) {
	p, checks := f.problem.problem, []backwardCheck{}
	if !f.problem.bounded() {
		return checks, nil
	}
	times, legs := []float64{p.Horizon}, laws.density.eq.ahead.Legs
	half := slices.IndexFunc(legs, func(leg Leg) bool { return laws.Survival[laws.indexAt(leg.stop)] < 0.7 })
	if laws.Survival[len(laws.Times)-1] < 0.1 && half >= 0 && half < len(legs)-1 {
		times = append(times, legs[half].stop)
	}
	for _, t := range times {
		r, err := f.problem, error(nil)
		if t < p.Horizon {
			r, err = reduce(p.until(t))
		}
		if err == nil {
			r, err = r.paying(1, lowerWeight, 0)
		}
		if err != nil {
			return nil, err
		}
		v, err := newValuation(f.ladder.Kernel, r, f.options)
		if err != nil {
			return nil, err
		}
		v.budget /= 5
		result, err := v.solve(ctx)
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
		a, b := other.indexAt(leg.stop), l.indexAt(leg.stop)
		if !l.Discrete && a < len(other.Times)-1 && other.Times[a] < leg.stop*(1-1e-13) {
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
			t := min(leg.begin+share*(leg.end-leg.begin), end)
			lower, upper := l.ExitDensity(t)
			otherLower, otherUpper := other.ExitDensity(t)
			if l.density.continues(leg) || share == 1 {
				exitChange, exitPeak = max(exitChange, math.Abs(lower-otherLower), math.Abs(upper-otherUpper)), max(exitPeak, lower, upper)
			}
			span := leg.Span(-eq.unit.Clock(t))
			change, peak := 0.0, 1/(span.Hi-span.Lo)
			for _, y := range numeric.Even(span.Lo, span.Hi, 48)[1:48] {
				density := l.unitDensity(t, y)
				change, peak = max(change, math.Abs(density-other.unitDensity(t, y))), max(peak, density)
			}
			largest = max(largest, change/peak)
		}
	}
	return max(largest, exitChange/exitPeak)
}
