package fn

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/interval"
	"github.com/corridor/corridor/internal/numeric"
)

// Switches returns, in order, the y strictly between lo and hi at which a hinted switch of f changes sign along
// y ↦ (t, x(y)), for a monotone x. For a formula, they include a point on the flank of each exponential, however
// narrow. It never evaluates f itself, and passes over stretches where a switch is NaN.
// It leaves out a switch that changes too often to follow.
func (f Func) Switches(t float64, x func(y float64) float64, lo, hi float64) []float64 {
	lo, hi = max(lo, -math.MaxFloat64/4), min(hi, math.MaxFloat64/4)
	if !f.inX || f.hints == nil || !(hi > lo) {
		return nil
	}
	m := f.mark(alongX(t, x), lo, hi, nil, true)
	edges := numeric.Edges(lo, hi, m.edges, m.probes)
	return edges[1 : len(edges)-1]
}

// path is a curve through (t, x), with a parameter u.
type path struct {
	at func(u float64) (t, x float64)
	// line is the same curve, except that it holds x fixed on a path in t.
	line interval.Line
	// wanders says that x does change on a path in t.
	wanders bool
}

func alongX(t float64, x func(y float64) float64) path {
	return path{at: func(y float64) (float64, float64) { return t, x(y) }, line: interval.Line{Moving: x, Fixed: t}}
}

// alongT follows x(t), or x = 0 if x is nil.
func alongT(x func(t float64) float64, lo, hi float64) path {
	p := path{line: interval.Line{Moving: func(t float64) float64 { return t }, InT: true}}
	if x == nil {
		p.at = func(t float64) (float64, float64) { return t, 0 }
		return p
	}
	p.at = func(t float64) (float64, float64) { return t, x(t) }
	p.line.Fixed = x((lo + hi) / 2)
	for i := 0; i < firstSamples && !p.wanders; i++ {
		p.wanders = x(lo+(hi-lo)*(float64(i)+0.618)/firstSamples) != p.line.Fixed
	}
	return p
}

// marks are the places along a path at which switches change.
type marks struct {
	edges  []float64 // the two ends, the known corners, and the changes of hard and soft switches
	hard   []float64 // the same without those of soft switches
	timed  []float64 // the changes of hard switches that read t alone
	probes []float64
	// unfinished reports that a hard switch may change elsewhere too.
	unfinished bool
	abandoned  int // the switches that change too often to follow
}

func (f Func) mark(p path, lo, hi float64, corners []float64, withProbes bool) marks {
	edges := numeric.Edges(lo, hi, corners)
	m := marks{edges: edges, hard: edges}
	switches := f.analysis().Switches
	// Hard switches go first, so that a place that both kinds mark counts as hard.
	for _, kind := range [...]interval.Kind{interval.Hard, interval.Soft, interval.Probe} {
		for i := range switches {
			if s := &switches[i]; s.Kind == kind && p.moves(s) && (withProbes || kind != interval.Probe) {
				m.add(s, p)
			}
			if m.abandoned == 3 {
				// Each of them has cost a whole search.
				return m
			}
		}
	}
	return m
}

func (m *marks) add(s *interval.Switch, p path) {
	changes, complete := p.changes(s, m.edges)
	if !complete {
		// The fit alone can judge a smooth feature.
		m.unfinished = m.unfinished || s.Kind == interval.Hard
		m.abandoned++
		return
	}
	if len(changes) == 0 {
		return
	}
	if s.Kind == interval.Probe {
		m.probes = append(m.probes, changes...)
		return
	}
	m.edges = numeric.Edges(m.edges[0], m.edges[len(m.edges)-1], m.edges, changes)
	if s.Kind == interval.Hard {
		m.hard = m.edges
		if !s.InX {
			m.timed = append(m.timed, changes...)
			slices.Sort(m.timed)
		}
	}
}

// moves reports whether the value of a switch can change along the path.
func (p path) moves(s *interval.Switch) bool {
	if p.line.InT {
		return s.InT || s.InX && p.wanders
	}
	return s.InX
}

// changes finds the changes of a switch: by proof if it has bounds along the path, and otherwise by sampling.
func (p path) changes(s *interval.Switch, edges []float64) (changes []float64, complete bool) {
	if s.Enclose != nil && !(s.InX && p.wanders) {
		return p.line.Changes(s, edges)
	}
	along := func(u float64) float64 { return s.At(p.at(u)) }
	if s.Integer {
		along = func(u float64) float64 { return math.Sin(math.Pi * s.At(p.at(u))) }
	}
	lo, hi := edges[0], edges[len(edges)-1]
	for _, samples := range [...]int{firstSamples, 4099, 65537} {
		changes = numeric.Roots(along, numeric.Edges(lo, hi, numeric.Even(lo, hi, samples), edges), 0)
		if len(changes) <= samples/8 {
			return changes, true
		}
	}
	return changes, false
}

// firstSamples is prime, so that a weekly or monthly switch does not keep step with the samples.
const firstSamples = 47
