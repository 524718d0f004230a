package equation

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/process"
)

// sameTime is the share of the horizon within which two events are on one date.
const sameTime = 2e-13

// DividendsUntil returns those that are paid by a horizon.
func DividendsUntil(all []process.CashDividend, horizon float64) []process.CashDividend {
	return slices.Clip(all[:sort.Search(len(all), func(i int) bool { return all[i].Time > horizon*(1+Roundoff) })])
}

// drop is the fall of the state on one date.
type drop float64

func (d drop) after(x float64) float64 { return max(x-float64(d), min(x, 0)) }

// ExDividend returns the state after a dividend.
func ExDividend(x, amount float64) float64 { return drop(amount).after(x) }

// before returns the x that falls to a level. Many fall to 0, of which side 0 takes the highest and 1 the lowest.
func (d drop) before(level float64, side int) float64 {
	if level > 0 || level == 0 && side == 0 {
		return level + float64(d)
	}
	return level
}

// dropAt returns the dividends that are paid at calendar time t.
func (p *Problem) dropAt(t float64) (d drop) {
	slack := sameTime * p.Horizon
	first := sort.Search(len(p.Dividends), func(i int) bool { return p.Dividends[i].Time >= t-slack })
	for _, dividend := range DividendsUntil(p.Dividends[first:], t+slack) {
		d += drop(dividend.Amount)
	}
	return d
}

// fall returns the sum of the dividends.
func (p *Problem) fall() (sum float64) {
	for _, d := range p.Dividends {
		sum += d.Amount
	}
	return sum
}

// gateLevels returns where a path must be at the end of a leg to lie on the boundaries of time t once it has dropped.
func (s *setting) gateLevels(t float64, leg *Leg) (lower, upper float64) {
	d, chart := s.Problem.dropAt(leg.Stop), leg.Calendar(leg.T1)
	if d == 0 {
		return s.boundaries(t, chart)
	}
	s.boundaries(t, chart) // for its checks
	lower, upper = s.Problem.Boundaries(t)
	if lower <= 0 && process.Geometric(s.Problem.Model) {
		lower = math.Inf(-1) // such a boundary is absent
	}
	return s.Unit.ToUnit(chart, d.before(lower, 0)), s.Unit.ToUnit(chart, d.before(upper, 1))
}

// addDrop makes an event move the paths down from one leg to the next.
func (s *setting) addDrop(e *Event, d drop, from, to *Leg) {
	lo, hi := to.Domain(to.Begin)
	lo = max(lo, min(s.Cuts.Floor, hi))
	// One chart at a time, since the unit keeps only the latest.
	carry := func(dst, ys []float64, before, after float64, move func(x float64) float64) []float64 {
		first := len(dst)
		for _, y := range ys {
			dst = append(dst, s.Unit.FromUnit(before, y))
		}
		for j, x := range dst[first:] {
			dst[first+j] = s.Unit.ToUnit(after, move(x))
		}
		return dst
	}
	begin := to.Begin
	if !s.recharts(from.Stop) {
		begin = from.End
	}
	e.Move = func(dst, ys []float64) []float64 {
		first := len(dst)
		dst = carry(dst, ys, from.End, begin, d.after)
		for j, y := range dst[first:] {
			dst[first+j] = min(max(y, lo), hi)
		}
		return dst
	}
	e.Back = func(dst, ys []float64) []float64 {
		return carry(dst, ys, begin, from.End, func(x float64) float64 { return d.before(x, 0) })
	}
	if e.Drops, e.kinks = true, s.kinksOf(d, from); len(e.kinks) > 0 && s.Unit.FromUnit(begin, lo) > 0 {
		e.kinks[len(e.kinks)-1] = e.Back(nil, []float64{lo})[0]
	}
}

// kinksOf returns the y within a leg between which paths drop to 0.
func (s *setting) kinksOf(d drop, leg *Leg) []float64 {
	lo, hi := leg.Domain(leg.End)
	kinks := []float64{s.Unit.ToUnit(leg.End, 0), s.Unit.ToUnit(leg.End, float64(d))}
	return slices.DeleteFunc(kinks, func(y float64) bool { return !(y > lo && y < hi) })
}
