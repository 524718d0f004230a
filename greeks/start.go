package greeks

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/timescale"
)

// span returns the problem with one start and a finite horizon, from which the sizes of the bumps are taken.
func (b *base) span() corridor.Problem {
	p := b.problem
	if r := p.RandomStart; r != nil {
		p.Start = (r.From + r.To) / 2
	}
	if lower, upper := p.Boundaries(0); watchedAtOnce(p) && (p.Reflect.Has(0) && p.Start < lower || p.Reflect.Has(1) && p.Start > upper) {
		p.Start = min(max(p.Start, lower), upper)
	}
	return timescale.Finite(p)
}

// rateScale bounds a bump of the rate. With no horizon, the value may end where the rate is 0.
func (b *base) rateScale() float64 {
	if rate := math.Abs(b.problem.Model.Dynamics().Rate.At(1, 0)); math.IsInf(b.problem.Horizon, 1) && rate > 0 {
		return rate / 4
	}
	return math.Inf(1)
}

func watchedAtOnce(p corridor.Problem) bool {
	return len(p.Dates) == 0 && p.Every == 0 && p.Window.From == 0
}

// moved returns p with its start shifted.
func moved(p corridor.Problem, by float64) corridor.Problem {
	p.Start += by
	if r := p.RandomStart; r != nil {
		p.RandomStart = &corridor.RandomStart{From: r.From + by, To: r.To + by}
		if r.Density.ReadsX() {
			p.RandomStart.Density = fn.OfX(func(x float64) float64 { return r.Density.At(0, min(max(x-by, r.From), r.To)) })
			for _, at := range r.Density.ScanX(0, func(x float64) float64 { return x }, r.From, r.To).Breaks {
				p.RandomStart.Density = p.RandomStart.Density.WithSwitches(func(_, x float64) float64 { return x - by - at })
			}
		}
	}
	return p
}

// gaps returns how far the start, or each end of a random one, lies inside each level. The value is not smooth where one is 0.
func gaps(p corridor.Problem) (gaps [3]float64) {
	ends := [2]float64{p.Start, p.Start}
	if r := p.RandomStart; r != nil {
		ends = [2]float64{r.From, r.To}
	}
	if p.Occupation != nil {
		gaps[2] = p.Start - p.Occupation.Level
	}
	if p.Trigger != nil {
		ends = [2]float64{p.Trigger.Start, p.Trigger.Start}
	}
	gaps[0], gaps[1] = math.Inf(1), math.Inf(1)
	if lower, upper := p.Boundaries(0); watchedAtOnce(p) {
		gaps[0], gaps[1] = ends[0]-lower, upper-ends[1]
	}
	return gaps
}

// sameRegime reports that q starts on the same side of each level as the base.
func (b *base) sameRegime(q corridor.Problem) bool {
	p, theirs := b.problem, gaps(q)
	for i, own := range gaps(p) {
		switch {
		case p.RandomStart != nil && i == 2:
		case i == 2 || p.Reflect.Has(i) || p.RandomStart != nil:
			if own < 0 != (theirs[i] < 0) {
				return false
			}
		case own <= 0 != (theirs[i] <= 0):
			return false
		}
	}
	return true
}
