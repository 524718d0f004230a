package paths

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// Sampler draws Brownian paths conditioned to stay between two curves, which may jump.
// It takes them to be straight between the points of a mesh that includes the sample
// times and every kink and jump, and is finer wherever the curves bend or come close.
//
// It tabulates, backward in time, the chance of staying inside from each point, and
// weights each step by that chance. The work of building it and of drawing a path is
// bounded. A Sampler is safe for concurrent use.
type Sampler struct {
	times []float64
	start float64
	steps []step
	first law // of the first step, which may begin on a wall, where every proposal fails
	state func(k int, w float64) float64
}

// Between returns a sampler for house-moving between two curves on [0, 1], at steps+1
// evenly spaced times: from lower(0) to upper(1), theorem 5 of Ishitani (2022).
func Between(lower, upper fn.Func, steps int) (*Sampler, error) {
	start, end := lower.At(0, 0), upper.At(1, 0)
	if !lower.IsSet() || !upper.IsSet() || !fault.Finite(end-start) {
		return nil, fault.Invalid("lower", "and upper must both be finite curves")
	}
	same := func(t float64) float64 { return t }
	c := curves{horizon: 1, clock: same, time: same}
	c.at = func(t float64) (float64, float64) { return lower.At(t, 0), upper.At(t, 0) }
	c.scan(lower, upper)
	s, err := newSampler(c, start, steps)
	if err != nil {
		return nil, err
	}
	s.state = func(_ int, w float64) float64 { return w }
	s.pin(end)
	if err := s.tabulate(); err != nil {
		return nil, err
	}
	return s, nil
}

// Survivors returns a sampler for the process of p conditioned never to knock. The
// model must be Brownian or lognormal, and monitored continuously throughout. The
// times are evenly spaced in variance, and so in time if the vol is constant.
func Survivors(p corridor.Problem, steps int) (*Sampler, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	// What is paid plays no part in the paths.
	const paid = kernel.WallRebates | kernel.StatePotential | kernel.ComplexPotential | kernel.Occupation | kernel.Running | kernel.StateRunning
	if lacked := p.Features() & (kernel.American | kernel.ExerciseDates | kernel.CashDividends); lacked != 0 {
		return nil, fault.Unsupported("conditioned paths cannot take %v", lacked)
	}
	if p.Features().Require(kernel.Walls|paid) != nil || len(p.Dates) > 0 {
		return nil, fault.Unsupported("conditioned paths need a Brownian or lognormal model with one start and its own absorbing boundaries, " +
			"monitored continuously up to a horizon")
	}
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	if err != nil {
		return nil, err
	}
	if lower, upper := p.Boundaries(0); !(lower < p.Start && p.Start < upper) {
		return nil, fault.Invalid("start", "is not between the boundaries, so no path survives")
	}
	c := curves{horizon: p.Horizon, clock: unit.Clock, time: unit.Time}
	c.at = func(t float64) (float64, float64) {
		lower, upper := p.Boundaries(t)
		return unit.ToUnit(t, lower) - unit.Mean(t), unit.ToUnit(t, upper) - unit.Mean(t)
	}
	c.breaks, c.knots = unit.Times()
	c.scan(p.Lower, p.Upper)
	s, err := newSampler(c, 0, steps)
	if err = cmp.Or(unit.Err(), err); err != nil {
		return nil, err
	}
	means := make([]float64, len(s.times))
	for k, t := range s.times {
		means[k] = unit.Mean(t)
	}
	s.state = func(k int, w float64) float64 { return unit.FromUnit(0, w+means[k]) }
	if err := s.tabulate(); err != nil {
		return nil, err
	}
	return s, nil
}

// newSampler lays the mesh, with the end free.
func newSampler(c curves, start float64, count int) (*Sampler, error) {
	if err := fault.Within("steps", float64(count), 1, 1e5); err != nil {
		return nil, err
	}
	steps, times, err := c.mesh(count)
	for k := range steps {
		steps[k].deviation = math.Sqrt(steps[k].walls.Duration)
	}
	return &Sampler{times: times, start: start, steps: steps}, err
}

// pin makes the free law that of a bridge to the given end.
func (s *Sampler) pin(end float64) {
	left := 0.0
	for k := range slices.Backward(s.steps) {
		st := &s.steps[k]
		left += st.walls.Duration
		st.target, st.pull = end, st.walls.Duration/left
		st.deviation *= math.Sqrt(1 - st.pull)
	}
}

// spread returns the standard deviation of a free path at its end.
func (s *Sampler) spread() float64 {
	duration := 0.0
	for k := range s.steps {
		duration += s.steps[k].walls.Duration
	}
	return math.Sqrt(duration)
}

// checkEnds refuses a curve that jumps over the start or over a fixed end.
func (s *Sampler) checkEnds() error {
	first, last := s.steps[0].walls, s.steps[len(s.steps)-1]
	// The walls are read an instant inside the step, by when they have moved a little.
	slack := bend * s.spread()
	if s.start < first.Lower0-slack || s.start >= first.Upper0 {
		return fault.Invalid("", "a curve jumps over the start at t = 0, so no path survives; remove the jump")
	}
	if last.deviation == 0 && (last.target > last.walls.Upper1+slack || last.target <= last.walls.Lower1) {
		return fault.Invalid("", "a curve jumps over the end at t = 1, so no path arrives; remove the jump")
	}
	return nil
}

// Times returns the times of the samples.
// A nil Sampler has none.
func (s *Sampler) Times() []float64 {
	if s == nil {
		return nil
	}
	return slices.Clone(s.times)
}

// Sample fills dst, which needs one entry for each of Times, with a path.
func (s *Sampler) Sample(r *rand.Rand, dst []float64) error {
	if s == nil {
		return fault.Invalid("sampler", "is nil; check the error of the function that made it")
	}
	if !usable(r) || len(s.steps) == 0 || len(dst) != len(s.times) {
		return fault.Invalid("dst", "has length %d; Sample needs %d, and a generator", len(dst), len(s.times))
	}
	dst[0] = s.state(0, s.start)
	w, filled := s.first.draw(r.Float64()), 1
	for k := range s.steps {
		if k > 0 {
			var ok bool
			if w, ok = s.steps[k].take(r, w); !ok {
				return errUnlikely
			}
		}
		if s.steps[k].sampled {
			dst[filled] = s.state(filled, w)
			filled++
		}
	}
	return nil
}
