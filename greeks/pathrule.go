package greeks

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/paths"
)

// PathPayoff pays on the values of the process at evenly spaced times, the start
// included. It must be continuous, and must not keep the slice.
type PathPayoff func(path []float64) float64

// AsianCall pays the excess of the path's mean after the start over the strike.
func AsianCall(strike float64) PathPayoff {
	return func(path []float64) float64 { return max(stat.Mean(path[1:], nil)-strike, 0) }
}

// LookbackCall pays the excess of the path's maximum over the strike.
func LookbackCall(strike float64) PathPayoff {
	return func(path []float64) float64 { return max(slices.Max(path)-strike, 0) }
}

// Sampling sets up a simulation.
type Sampling struct {
	// Paths is the number for each term, and Steps the number of times after the start
	// that the payoff sees. The boundaries count in between too.
	Paths, Steps int
	Seed         uint64
	// Pinned, if not nil, fixes W at the horizon: theorem 1 of the paper, not theorem 2.
	Pinned *float64
}

// PathChainRule is [ChainRule] for a payoff of the whole path, which replaces that of
// the problems. A boundary's term comes from paths that touch it once: a BES(3) bridge
// up to then, and a meander or another bridge afterwards. The error estimate is the
// standard error. Curved boundaries are followed closely enough to leave it the main error.
func PathChainRule(ctx context.Context, family corridor.Family, at float64, payoff PathPayoff, s Sampling) (Terms, error) {
	ctx = cmp.Or(ctx, context.Background())
	pen, err := newPencil(family, at)
	if err = cmp.Or(err, fault.Within("Paths", float64(s.Paths), 2, 1e9), fault.Within("Steps", float64(s.Steps), 1, 1e6)); err != nil {
		return Terms{}, err
	}
	if payoff == nil {
		return Terms{}, fault.Invalid("payoff", "is nil; give a function of the path")
	}
	stride, err := pen.stride(s)
	if err != nil {
		return Terms{}, err
	}
	sim := simulation{pencil: pen, Sampling: s, payoff: payoff, random: rand.New(rand.NewPCG(s.Seed, 2017)),
		stride: stride, times: numeric.Even(0, pen.Horizon, s.Steps*stride), states: make([]float64, s.Steps+1)}
	for _, t := range sim.times {
		for side, level := range pen.walls(t) {
			sim.levels[side] = append(sim.levels[side], level)
			sim.movements[side] = append(sim.movements[side], pen.movement(t, side))
		}
	}
	if end := pen.walls(pen.Horizon); s.Pinned != nil && !(*s.Pinned > end[0] && *s.Pinned < end[1]) {
		return Terms{}, fault.Invalid("Pinned", "is %g, which is not between the boundaries as W sees them", *s.Pinned)
	}
	var terms Terms
	for term, into := range [...]*float64{&terms.Lower, &terms.Upper, &terms.Interior} {
		if term < 2 && math.IsInf(sim.levels[term][0], 0) {
			continue
		}
		var squares float64
		for i := range s.Paths {
			if err := cmp.Or(ctx.Err(), sim.failure.Err()); err != nil {
				return Terms{}, err
			}
			var sample float64
			if term < 2 {
				sample = sim.touching(term)
			} else {
				sample = sim.interior()
			}
			gap := sample - *into
			*into += gap / float64(i+1)
			squares += gap * (sample - *into)
		}
		terms.ErrorEstimate = math.Hypot(terms.ErrorEstimate, math.Sqrt(squares/float64(s.Paths-1)/float64(s.Paths)))
	}
	if err := cmp.Or(sim.failure.Err(), fault.Number("payoff", terms.Total()+terms.ErrorEstimate)); err != nil {
		return Terms{}, err
	}
	return terms, nil
}

// stride returns how many steps to take for each that the payoff sees, so that the walls
// and their movements are straight within a small share of the sampling error.
func (pen pencil) stride(s Sampling) (int, error) {
	const mostSteps = 1 << 14
	_, knots := pen.features()
	allowed := 0.1 / math.Sqrt(float64(s.Paths))
	for stride := 1; stride == 1 || stride*s.Steps <= mostSteps; stride *= 2 {
		if pen.bend(stride*s.Steps, knots) <= allowed {
			return stride, nil
		}
	}
	return 0, fault.Unsupported("the boundaries bend too sharply to follow in %d steps, or are not finite throughout; "+
		"smooth them", max(mostSteps, s.Steps))
}

// bend returns how far the walls stray from their chords on even steps, over the spread of
// W, or their movements do, over the largest of those.
func (pen pencil) bend(steps int, knots []float64) (largest float64) {
	dt := pen.Horizon / float64(steps)
	probes := numeric.Edges(0, pen.Horizon, knots, numeric.Even(0, pen.Horizon, 2*steps+67))
	stray := func(f func(t float64) float64) (miss, size float64) {
		for _, t := range probes {
			k := min(math.Floor(t/dt), float64(steps-1))
			first, here, last := f(k*dt), f(t), f(min((k+1)*dt, pen.Horizon))
			if here != first || here != last {
				miss = max(miss, math.Abs(first+(t/dt-k)*(last-first)-here))
			}
			size = max(size, math.Abs(here))
		}
		return miss, size
	}
	for side := range 2 {
		miss, _ := stray(func(t float64) float64 { return pen.walls(t)[side] })
		largest = max(largest, miss/math.Sqrt(pen.Horizon))
		// Less movement than this is the rounding of a wall that stands still.
		if miss, size := stray(func(t float64) float64 { return pen.movement(t, side) }); size*pen.step > 1e-11 {
			largest = max(largest, miss/size)
		}
	}
	return largest
}

type simulation struct {
	pencil
	Sampling
	payoff            PathPayoff
	random            *rand.Rand
	stride            int // steps to each time that the payoff sees
	times, states     []float64
	levels, movements [2][]float64
	failure           fault.Latch
}

func (s *simulation) paid(v wiener, w []float64) float64 {
	for k := range s.states {
		s.states[k] = v.state(s.times[k*s.stride], w[k*s.stride])
	}
	return v.discount(s.Horizon) * s.payoff(s.states)
}

func (s *simulation) interior() float64 {
	w, end := make([]float64, len(s.times)), math.Sqrt(s.Horizon)*s.random.NormFloat64()
	if s.Pinned != nil {
		end = *s.Pinned
	}
	s.failure.Fail(paths.Bridge(s.random, w, s.times, 0, end))
	weight := 1.0
	for k := 1; k < len(w) && weight > 0; k++ {
		weight *= boundary.Bridge{Duration: s.times[k] - s.times[k-1], Lower0: s.levels[0][k-1], Lower1: s.levels[0][k],
			Upper0: s.levels[1][k-1], Upper1: s.levels[1][k]}.Survival(w[k-1], w[k])
	}
	if weight <= 0 {
		return 0
	}
	return weight * (s.paid(s.up, w) - s.paid(s.down, w)) / s.step
}

// touching samples the term of one wall. The distance D to it is conditioned as if the
// wall were flat, and a Cameron-Martin weight makes up for its slope.
func (s *simulation) touching(side int) float64 {
	horizon, outward := s.Horizon, float64(2*side-1)
	sin, cos := math.Sincos(s.random.Float64() * math.Pi / 2)
	touch := horizon * sin * sin
	k, onMesh := slices.BinarySearch(s.times, touch)
	if onMesh {
		return 0
	}
	inserted := func(values []float64) []float64 {
		share := (touch - s.times[k-1]) / (s.times[k] - s.times[k-1])
		return slices.Insert(slices.Clone(values), k, (1-share)*values[k-1]+share*values[k])
	}
	times, wall, other := slices.Insert(slices.Clone(s.times), k, touch), inserted(s.levels[side]), inserted(s.levels[1-side])
	distance, gap, left := make([]float64, len(times)), outward*wall[0], horizon-touch
	passage := func(d, t float64) float64 { return d / t * numeric.Gaussian(d, t) }

	weight := math.Pi * horizon * sin * cos * inserted(s.movements[side])[k] * passage(gap, touch)
	s.failure.Fail(paths.BesselBridge(s.random, distance[:k+1], times[:k+1], gap, 0))
	if s.Pinned == nil {
		weight *= math.Sqrt(2 / (math.Pi * left))
		s.failure.Fail(paths.Meander(s.random, distance[k:], times[k:]))
	} else {
		end := outward * (wall[len(wall)-1] - *s.Pinned)
		weight *= 2 * passage(end, left) / numeric.Gaussian(*s.Pinned, horizon)
		s.failure.Fail(paths.BesselBridge(s.random, distance[k:], times[k:], 0, end))
	}
	exponent, w := 0.0, make([]float64, len(times))
	for j := 1; j < len(times); j++ {
		dt, move := times[j]-times[j-1], outward*(wall[j]-wall[j-1])
		exponent += move * (distance[j] - distance[j-1] - move/2) / dt
		w[j] = wall[j] - outward*distance[j]
		widths := [2]float64{outward * (wall[j-1] - other[j-1]), outward * (wall[j] - other[j])}
		weight *= clearOfFarWall(dt, [2]float64{distance[j-1], distance[j]}, widths)
		if weight == 0 {
			return 0
		}
	}
	return weight * math.Exp(exponent) * s.paid(s.wiener, slices.Delete(w, k, k+1))
}

// clearOfFarWall returns the chance that a bridge which keeps off the near wall keeps off the
// far one too, given the distances of its ends, and of the far wall, from the near one.
func clearOfFarWall(dt float64, distances, widths [2]float64) float64 {
	if math.IsInf(widths[0], 0) {
		return 1
	}
	// At the touch both chances vanish, and their ratio is a limit.
	least := 1e-5 * math.Sqrt(dt)
	from, to := max(distances[0], least), max(distances[1], least)
	both := boundary.Bridge{Duration: dt, Upper0: widths[0], Upper1: widths[1]}.Survival(from, to)
	return max(both, 0) / -math.Expm1(-2*from*to/dt)
}
