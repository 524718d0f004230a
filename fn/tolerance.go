package fn

import (
	"math"
	"sort"

	"github.com/corridor/corridor/internal/interval"
	"github.com/corridor/corridor/internal/numeric"
)

// accuracy is the error of a fit, relative to the size of the function there or to its level, whichever is more.
const accuracy = 1e-11

// level is the size that a function has where it matters, on one stretch between hard switches. What lies far
// below it is a tail. It is proportional to the function, so that a scan is free of scale.
type level struct {
	size   float64
	lo, hi float64 // the part of the stretch that is left without the ends at which the function soars
}

// slack is the error allowed on [lo, hi] beyond the relative one.
func (s *scanner) slack(lo, hi, _, swing float64) float64 {
	return accuracy*s.levelAt(lo/2+hi/2).size + s.noise(lo, hi, swing)
}

// noise estimates the rounding error of a function that varies by swing on [lo, hi].
func (s *scanner) noise(lo, hi, swing float64) float64 {
	// The argument is rounded in proportion to its size, which shows in x − strike.
	from, to := s.line.Moving(lo), s.line.Moving(hi)
	noise := 0.0
	if from != to {
		noise = swing * min(5e-16*max(math.Abs(from), math.Abs(to))/math.Abs(to-from), 1)
	}
	if enclose := s.analysis().Enclose; enclose != nil {
		// The lesser of two, since one point may lie next to a pole.
		at := func(share float64) float64 {
			t, x := s.path.at(lo + share*(hi-lo))
			return enclose(interval.Variable(t, t), interval.Variable(x, x)).Noise
		}
		if own := min(at(0.3), at(0.7)); own > noise && !math.IsInf(own, 0) {
			noise = own
		}
	}
	return noise
}

// levelAt returns the level of the stretch that holds u. Most fits need none, so it is measured on demand.
func (s *scanner) levelAt(u float64) *level {
	if s.levels == nil {
		s.levels = make([]level, len(s.hard)-1)
	}
	i := sort.SearchFloat64s(s.hard[1:len(s.hard)-1], u)
	if s.levels[i].size == 0 {
		s.levels[i] = s.measure(s.hard[i], s.hard[i+1])
	}
	return &s.levels[i]
}

// measure takes the largest sample, after closing in from each end at which the function soars by many orders.
func (s *scanner) measure(lo, hi float64) level {
	const (
		samples  = 16
		smallest = 1e-290 // below this, numbers lose digits
	)
	l := level{lo: lo, hi: hi}
	for range 12 {
		lo, width := l.lo, (l.hi-l.lo)/samples
		var sizes [samples]float64
		for i := range sizes {
			if v := math.Abs(s.along(lo + width*(float64(i)+0.5))); !math.IsNaN(v) {
				sizes[i] = v
			}
		}
		// A path in y starts from 0, so what falls away from there is a tail, even at an end.
		anchor := int(min(max(-lo/width, 0), samples-1))
		soars := func(outer, inner int) bool { return sizes[outer] > 4*sizes[inner] || math.IsInf(sizes[outer], 0) }
		first, last := 0, samples-1
		for !s.line.InT && last > anchor && soars(last, last-1) {
			last--
		}
		for !s.line.InT && first < anchor && soars(first, first+1) {
			first++
		}
		l.size = smallest
		for _, v := range sizes[first : last+1] {
			if v > l.size && !math.IsInf(v, 0) {
				l.size = v
			}
		}
		soaring := first > 0 || last < samples-1
		switch {
		case soaring && l.size > smallest && (first == anchor || last == anchor):
			// It soars from the anchor on, and the sample there may already be many orders too high.
			l.lo, l.hi = lo+width*float64(max(anchor-1, 0)), lo+width*float64(min(anchor+2, samples))
		case !soaring || l.size > smallest:
			l.lo, l.hi = lo+width*float64(first), lo+width*float64(last+1)
			return l
		case last < samples-1:
			// It rises from nothing, as a call does. Look again where it sets out.
			l.lo, l.hi = lo+width*(float64(last)+0.5), lo+width*(float64(last)+1.5)
		default:
			l.lo, l.hi = lo+width*(float64(first)-0.5), lo+width*(float64(first)+0.5)
		}
	}
	return l
}

// raiseLevels lifts a level to a smooth peak that its samples missed, and reports whether that matters.
func (s *scanner) raiseLevels(pieces numeric.Piecewise) (raised bool) {
	if len(pieces) < 16+len(s.edges) || s.levels == nil {
		return false
	}
	for i := range pieces {
		// The height of a pole is no measure of anything.
		if p := &pieces[i]; p.Rough || p.Hi-p.Lo < 1e-12*s.span() {
			return false
		}
	}
	for i := range pieces {
		p := &pieces[i]
		l := s.levelAt(p.Lo/2 + p.Hi/2)
		if size := p.Size(); p.Lo >= l.lo && p.Hi <= l.hi && size > 100*l.size && !math.IsInf(size, 0) {
			l.size, raised = size, true
		}
	}
	return raised
}
