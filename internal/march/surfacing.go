package march

import (
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// Surfacing finds the surface. Its cuts cover the paths from anywhere that is shown.
type Surfacing struct {
	ladder  *ladder
	options Goal
	region  domain.Cuts
	floor   float64
}

// NewSurfacing shows four standard deviations on each side, or fewer if paths from there
// would go where the kernel cannot follow.
func NewSurfacing(method kernel.Kernel, r *equation.Reduced, o Goal) (s *Surfacing, err error) {
	for _, k := range [...]float64{4, 2, 0.5} {
		s = &Surfacing{options: o, floor: 1}
		var wide *equation.Reduced
		if wide, s.region, err = r.Widened(k); err != nil {
			continue
		}
		if s.ladder, err = newKeptLadder(method, wide, o, func(wide *equation.Reduced, level int) (*equation.Equation, error) {
			aim := aimAt(o, max(s.floor, smallestSize), level)
			aim.Still = s.region.Centre == nil
			return wide.Equation(aim, equation.ForSurface)
		}); err == nil {
			return s, nil
		}
	}
	return nil, err
}

// Solve refines until the surface settles, or no longer fits in memory and time.
func (s *Surfacing) Solve(ctx context.Context, value Result) (surface *Surface, err error) {
	o := s.options
	if s.floor = o.Floor(value.Abs()); s.floor != 1 {
		if err := s.ladder.lay(0); err != nil {
			return nil, err
		}
	}
	err = s.ladder.climb(ctx, &climb{Goal: o, budget: refinementBudget / 5, run: runKept, visit: func(m *march) (bool, error) {
		finer := &Surface{ErrorEstimate: math.NaN(), fine: view{sheet: m.keep, region: &s.region}, tol: o.Tol, floor: s.floor}
		if surface != nil {
			finer.coarse = surface.fine
			finer.estimate()
		}
		surface = finer
		// A coarser grid than the value's will do if it agrees with the value.
		agrees := m.n >= value.N || m.eq.Problem.Origin != nil || o.Allows(math.Abs(surface.fine.at(0, m.eq.Problem.Start, realPart)-value.Value), value.Abs())
		return agrees && surface.ErrorEstimate <= Slack*o.Tol, ctx.Err()
	}})
	return surface, err
}

// estimate samples the change from the coarser march, and doubles it to cover the points
// between. The last hundredth before rough data is left to the check of each value.
func (s *Surface) estimate() {
	largest := 0.0
	for v := &s.fine; v != nil; v = v.less {
		for _, probe := range v.probes() {
			for _, x := range probe.xs {
				if value, change := s.compare(probe.t, x); !math.IsNaN(value[0]) || v == &s.fine && v.less == nil {
					largest = max(largest, change)
				}
			}
		}
	}
	s.ErrorEstimate = max(2*largest+s.fine.eq.CutError()/s.floor, s.tol)
}

type probe struct {
	t  float64
	xs []float64
}

// probes returns points across the range at several times, with more around each break.
func (v view) probes() (probes []probe) {
	eq := v.eq
	eq.Lock.Lock()
	defer eq.Lock.Unlock()
	stride := 1 + len(eq.Legs)/24
	if eq.Has(kernel.Dates) {
		stride = 1 + len(eq.Legs)/4
	}
	var data *kernel.Data
	var rough float64
	for i := len(eq.Legs) - 1; i >= 0; i-- {
		leg := &eq.Legs[i]
		if !v.continues(leg) {
			data, rough = v.dataAtEnd(leg), leg.T1
		}
		for _, share := range [...]float64{0, 0.43, 0.77, 0.96} {
			clock := leg.T0 + share*(leg.T1-leg.T0)
			if i > 0 && (len(eq.Legs)-1-i)%stride != 0 || !eq.Has(kernel.Dates) && rough-clock < 0.009*min(eq.View.Duration(), rough) {
				continue
			}
			t := leg.Calendar(clock)
			lo, hi := v.shown(leg, t)
			ys := numeric.Even(lo, hi, 40)
			for _, mark := range slices.Concat(data.Breaks, leg.Levels(clock), []float64{lo, hi}) {
				for _, z := range [...]float64{-2.3, -1.2, -0.5, -0.1, 0.2, 0.7, 1.4, 2.6} {
					ys = append(ys, mark+z*math.Sqrt(rough-clock))
				}
			}
			inset := 1e-9 * (hi - lo)
			ys = numeric.Edges(lo+inset, hi-inset, ys)
			for j, y := range ys {
				ys[j] = eq.Unit.FromUnit(t, y)
			}
			probes = append(probes, probe{t, ys})
		}
	}
	return probes
}
