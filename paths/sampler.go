package paths

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// Sampler draws Brownian paths conditioned to stay between two curves, which it takes
// to be straight between the steps of a mesh at least as fine as the one asked for.
//
// It tabulates, backward in time, the chance of staying inside from each point. A step
// is then proposed from the unconditioned law and accepted in proportion to that chance
// times the bridge's own. A Sampler is safe for concurrent use.
type Sampler struct {
	times  []float64
	stride int // mesh steps to one of those
	dt     float64
	start  float64
	end    float64 // NaN if it is free
	walls  []boundary.Bridge
	tables []table // for each mesh time; the first is unused

	first      table     // the cells of the first step
	cumulative []float64 // and its distribution function
	state      func(k int, w float64) float64
}

// Between returns a sampler for house-moving between two curves on [0, 1], at steps+1
// evenly spaced times: from lower(0) to upper(1), theorem 5 of Ishitani (2022).
func Between(lower, upper fn.Func, steps int) (*Sampler, error) {
	if !lower.IsSet() || !upper.IsSet() || !fault.Finite(upper.At(1, 0)-lower.At(0, 0)) {
		return nil, fault.Invalid("lower", "and upper must both be finite curves")
	}
	s := &Sampler{start: lower.At(0, 0), end: upper.At(1, 0), state: func(_ int, w float64) float64 { return w }}
	err := s.build(func(t float64) (float64, float64) { return lower.At(t, 0), upper.At(t, 0) }, 1, steps)
	return s, err
}

// Survivors returns a sampler for the process of p conditioned never to knock. The
// model must be Brownian or lognormal, and monitored continuously throughout. The
// times are evenly spaced in variance, and so in time if the vol is constant.
func Survivors(p corridor.Problem, steps int) (*Sampler, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	if err != nil {
		return nil, err
	}
	_, vasicek := p.Model.(process.GBMVasicek)
	if vasicek || !unit.Additive() || unit.Jumps().Rate > 0 || p.Trigger != nil || len(p.Dates) > 0 || !p.Watches(0) || !p.Watches(p.Horizon) {
		return nil, fault.Unsupported("conditioned paths need the brownian or gbm model with its own boundaries, monitored continuously throughout")
	}
	if lower, upper := p.Boundaries(0); !(lower < p.Start && p.Start < upper) {
		return nil, fault.Invalid("start", "is not between the boundaries, so no path survives")
	}
	s := &Sampler{end: math.NaN()}
	err = s.build(func(clock float64) (float64, float64) {
		t := unit.Time(clock)
		lower, upper := p.Boundaries(t)
		return unit.ToUnit(t, lower) - unit.Mean(t), unit.ToUnit(t, upper) - unit.Mean(t)
	}, unit.Clock(p.Horizon), steps)
	means := make([]float64, len(s.times))
	for k, clock := range s.times {
		s.times[k] = unit.Time(clock)
		means[k] = unit.Mean(s.times[k])
	}
	s.state = func(k int, w float64) float64 { return unit.FromUnit(0, w+means[k]) }
	return s, cmp.Or(unit.Err(), err)
}

// Times returns the times of the samples.
func (s *Sampler) Times() []float64 { return slices.Clone(s.times) }

// Sample fills dst, which needs one entry for each of Times, with a path.
func (s *Sampler) Sample(r *rand.Rand, dst []float64) error {
	if r == nil || s.cumulative == nil || len(dst) != len(s.times) {
		return fault.Invalid("dst", "has length %d; Sample needs %d, and a generator", len(dst), len(s.times))
	}
	u := r.Float64() * s.cumulative[len(s.cumulative)-1]
	w := s.first.lo + (float64(sort.SearchFloat64s(s.cumulative, u))+r.Float64())*s.first.spacing
	dst[0] = s.state(0, s.start)
	for k := 1; k <= len(s.walls); k++ {
		if k > 1 {
			var ok bool
			if w, ok = s.step(r, k, w); !ok {
				return fault.Unsupported("no step was accepted: staying between these curves is too unlikely to sample")
			}
		}
		if k%s.stride == 0 {
			dst[k/s.stride] = s.state(k/s.stride, w)
		}
	}
	return nil
}

// proposal returns the unconditioned law of step k, from w.
func (s *Sampler) proposal(k int, w float64) (mean, deviation float64) {
	if math.IsNaN(s.end) {
		return w, math.Sqrt(s.dt)
	}
	share := 1 / float64(len(s.walls)-k+1)
	return w + share*(s.end-w), math.Sqrt(s.dt * (1 - share))
}

func (s *Sampler) step(r *rand.Rand, k int, w float64) (float64, bool) {
	mean, deviation := s.proposal(k, w)
	if deviation == 0 {
		return s.end, true
	}
	wall, table := &s.walls[k-1], &s.tables[k]
	ceiling := table.ceiling(mean)
	for range 1 << 28 {
		next, bar := mean+deviation*r.NormFloat64(), ceiling*r.Float64()
		if chance := table.at(next); chance > bar && chance*wall.Survival(w, next) > bar {
			return next, true
		}
	}
	return 0, false
}

// reach is how many standard deviations of a step the tables look ahead.
const reach = 6

func (s *Sampler) build(curves func(t float64) (lower, upper float64), duration float64, steps int) error {
	if err := fault.Within("steps", float64(steps), 1, 1e5); err != nil {
		return err
	}
	mesh, err := meshSize(curves, duration)
	if err != nil {
		return err
	}
	s.times, s.stride = numeric.Even(0, duration, steps), (mesh+steps-1)/steps
	count := steps * s.stride
	s.dt, s.tables = duration/float64(count), make([]table, count+1)
	// Where there is no wall, the tables stop well beyond wherever one could push a path.
	far, nodes := 8*math.Sqrt(duration), 0.0
	lowest, highest := s.start, s.start
	for k := range count {
		b := boundary.Bridge{Duration: s.dt}
		b.Lower0, b.Upper0 = curves(float64(k) * s.dt)
		b.Lower1, b.Upper1 = curves(min(float64(k+1)*s.dt, duration))
		s.walls, lowest, highest = append(s.walls, b), min(lowest, b.Upper1), max(highest, b.Lower1)
	}
	if !math.IsNaN(s.end) {
		lowest, highest = min(lowest, s.end), max(highest, s.end)
	}
	for k := count; k > 0; k-- {
		wall := s.walls[k-1]
		lo, hi := max(wall.Lower1, lowest-far), min(wall.Upper1, highest+far)
		if nodes += 4 * (hi - lo) / math.Sqrt(s.dt); !(hi > lo && nodes < 2e7) {
			return fault.Unsupported("the curves touch, or are too far apart for so many steps")
		}
		s.tables[k] = newTable(lo, hi, math.Sqrt(s.dt)/4, func(w float64) float64 { return s.chance(k, w) })
	}
	return s.tabulateFirstStep()
}

// meshSize returns how many steps resolve the width and the slope of the curves.
func meshSize(curves func(t float64) (lower, upper float64), duration float64) (int, error) {
	const samples = 64
	needed, before := 100.0, [2]float64{}
	for k, t := range numeric.Even(0, duration, samples) {
		lower, upper := curves(t)
		if !(upper > lower) {
			return 0, fault.Invalid("upper", "is not above lower%s; the curves must stay apart", fault.Place(t, math.NaN()))
		}
		needed = max(needed, 32*duration/((upper-lower)*(upper-lower)))
		for side, level := range [2]float64{lower, upper} {
			if move := (level - before[side]) * samples; k > 0 && fault.Finite(move) {
				needed = max(needed, 25*move*move/duration)
			}
			before[side] = level
		}
	}
	if needed > 1e5 {
		return 0, fault.Unsupported("the curves are too close together or too steep to sample between")
	}
	return int(needed), nil
}

// chance is proportional to the chance of staying inside from w at mesh time k.
func (s *Sampler) chance(k int, w float64) (sum float64) {
	last := len(s.walls)
	if k == last {
		return 1
	}
	wall, next := &s.walls[k], &s.tables[k+1]
	if k == last-1 && !math.IsNaN(s.end) {
		// The end is on a wall, where the chance vanishes, so its slope stands in.
		return wall.Survival(w, s.end-1e-7*math.Sqrt(s.dt))
	}
	mean, deviation := s.proposal(k+1, w)
	for j := next.cell(mean - (reach+2)*deviation); j <= next.cell(mean+(reach+2)*deviation); j++ {
		y := next.lo + float64(j)*next.spacing
		sum += numeric.PDF((y-mean)/deviation) * wall.Survival(w, y) * next.values[j]
	}
	return sum
}

// tabulateFirstStep prepares to invert the law of the first step, which may begin on a
// wall, where every proposal would be rejected.
func (s *Sampler) tabulateFirstStep() error {
	const cells = 1 << 13
	wall := s.walls[0]
	from := max(s.start, wall.Lower0+1e-7*math.Sqrt(s.dt))
	mean, deviation := s.proposal(1, from)
	lo, hi := max(wall.Lower1, mean-9*deviation), min(wall.Upper1, mean+9*deviation)
	s.first = table{lo: lo, spacing: (hi - lo) / cells}
	total := 0.0
	for j := range cells {
		y := lo + (float64(j)+0.5)*s.first.spacing
		total += numeric.PDF((y-mean)/deviation) * wall.Survival(from, y) * s.tables[1].at(y)
		s.cumulative = append(s.cumulative, total)
	}
	if !(total > 0) {
		s.cumulative = nil
		return fault.Unsupported("staying between these curves is too unlikely to sample")
	}
	return nil
}
