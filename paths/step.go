package paths

import (
	"math"
	"math/rand/v2"
	"sort"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/numeric"
)

// step is one step of the mesh. Its conditioned law is the free one, times the chance
// that the bridge stays between the walls, times the chance of staying inside afterwards.
// All three are log-concave, so the product has one peak.
type step struct {
	walls   boundary.Bridge
	time    float64 // at its end
	lo, hi  float64 // the gate there: the narrower of the two sides of any jump
	sampled bool    // whether its end is a sample time

	// The free law is normal, and goes the share pull of the way to the target.
	pull, target, deviation float64

	ahead table   // in proportion to the chance of staying inside from its end
	floor float64 // below which that table is not accurate
}

func (s *step) mean(from float64) float64 { return from + s.pull*(s.target-from) }

// density is that of the conditioned step, up to a factor that depends on from alone.
func (s *step) density(from float64) func(to float64) float64 {
	mean := s.mean(from)
	return func(to float64) float64 {
		return numeric.PDF((to-mean)/s.deviation) / s.deviation * s.walls.Survival(from, to) * s.ahead.at(to)
	}
}

var gauss = numeric.Gauss(8)

// mass integrates the density outward from the free mean until it has died away, however
// far the conditioning moves its peak. It shows each piece to visit, if that is not nil.
func (s *step) mass(from float64, visit func(lo, hi, mass float64)) (sum float64) {
	density, mean, edges := s.density(from), s.mean(from), s.ahead.edges
	centre := min(max(mean, s.ahead.lo()), s.ahead.hi())
	// In a tail the density falls faster, so the pieces must be narrower.
	width := 2 * s.deviation / max(1, math.Abs(centre-mean)/s.deviation/5)
	for _, upward := range [...]bool{true, false} {
		for y := centre; numeric.PDF((y-mean)/s.deviation) > 1e-6*s.floor; {
			lo, hi := y, y
			if upward && y < s.ahead.hi() {
				hi = min(y+width, edges[numeric.Above(edges, y)])
				y = hi
			} else if !upward && y > s.ahead.lo() {
				lo = max(y-width, edges[sort.SearchFloat64s(edges, y)-1])
				y = lo
			}
			if lo == hi {
				break
			}
			piece := gauss.Sum(density, lo, hi)
			if sum += piece; visit != nil {
				visit(lo, hi, piece)
			}
			if sum > 100*s.floor && piece*width < 1e-7*sum*(hi-lo) {
				break
			}
		}
	}
	return sum
}

// law is the conditioned law of a step from one point, in pieces.
type law struct {
	density    func(float64) float64
	pieces     [][2]float64
	cumulative []float64
}

// law returns false if the tables have no digits left at that point.
func (s *step) law(from float64) (l law, ok bool) {
	l.density = s.density(from)
	total := 0.0
	s.mass(from, func(lo, hi, mass float64) {
		total += mass
		l.pieces, l.cumulative = append(l.pieces, [2]float64{lo, hi}), append(l.cumulative, total)
	})
	return l, total > 1e3*s.floor
}

// draw maps a uniform number to a point with the law.
func (l law) draw(u float64) float64 {
	wanted := u * l.cumulative[len(l.cumulative)-1]
	i := sort.SearchFloat64s(l.cumulative, wanted)
	lo, hi, before := l.pieces[i][0], l.pieces[i][1], 0.0
	if i > 0 {
		before = l.cumulative[i-1]
	}
	excess := func(y float64) float64 { return before - wanted + gauss.Sum(l.density, lo, y) }
	return numeric.Root(excess, lo, hi, before-wanted, l.cumulative[i]-wanted, 1e-9*(hi-lo))
}

const (
	// reach is how many standard deviations a proposal is taken never to exceed.
	reach = 6
	// proposals is about as many as cost the same as inverting the law.
	proposals = 200
)

// take draws the step by rejection or, if that is slow to succeed, by inversion. Both
// give the same law, so the switch leaves no bias and bounds the work.
func (s *step) take(r *rand.Rand, from float64) (to float64, ok bool) {
	if s.deviation == 0 {
		return s.target, true
	}
	mean := s.mean(from)
	ceiling := s.ahead.ceiling(mean-reach*s.deviation, mean+reach*s.deviation)
	for i := 0; i < proposals && ceiling > 1e3*s.floor; i++ {
		to, bar := mean+s.deviation*r.NormFloat64(), ceiling*r.Float64()
		if chance := s.ahead.at(to); chance > bar && chance*s.walls.Survival(from, to) > bar {
			return to, true
		}
	}
	l, ok := s.law(from)
	if !ok {
		return 0, false
	}
	return l.draw(r.Float64()), true
}
