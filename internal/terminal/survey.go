package terminal

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// bodyReach is the number of deviations that hold all but 1e-18 of a normal law.
const bodyReach = 9

// survey probes a payoff along the whole of one law, to learn what each cell can contribute. It works in
// z, the deviations from the mean, in which the nodes keep their digits when the mean is huge.
type survey struct {
	Integrand
	total *total
	law   Law
	span  Interval
	parts []part

	pays   bool    // some probe is not zero
	rarity float64 // the z at which a normal law is as thin as this one is where it contributes most, plus 1
}

// part is a cell with the payoff at both ends and near the middle.
type part struct {
	lo, hi     float64
	at, values [3]float64
	logWeight  float64 // the largest of the three, with the scale
}

func (p part) finite() (count int) {
	for _, v := range p.values {
		if fault.Finite(v) {
			count++
		}
	}
	return count
}

func (p part) size() float64 {
	return max(math.Abs(p.values[0]), math.Abs(p.values[1]), math.Abs(p.values[2]))
}

func newSurvey(t *total, law Law) *survey {
	s := &survey{total: t, law: law, rarity: 1}
	s.Integrand = Integrand{Factor: s.factor, LogWeight: s.logWeight, LogScale: law.LogScale, Grain: s.grain}
	reach := t.reach(law)
	s.span = Interval{max(s.z(law.Support.Lo), -reach), min(s.z(law.Support.Hi), reach)}
	if !(s.span.Lo < s.span.Hi) {
		return s
	}
	edges := s.edges(reach)
	s.parts = make([]part, 0, len(edges)+1)
	for i := 1; i < len(edges); i++ {
		s.addParts(edges[i-1], edges[i])
	}
	s.findPeak()
	s.weighGaps()
	return s
}

func (s *survey) y(z float64) float64 { return s.law.Mean + s.law.Deviation*z }
func (s *survey) z(y float64) float64 { return (y - s.law.Mean) / s.law.Deviation }

func (s *survey) payoff(z float64) float64 { return s.total.At(s.y(z)) }

func (s *survey) grain(z float64) float64 {
	return (s.total.Grain+2*Epsilon*math.Abs(s.law.Mean))/s.law.Deviation + 2*Epsilon*math.Abs(z)
}

func (s *survey) factor(z float64) (value, doubt float64) {
	if value = s.payoff(z); !fault.Finite(value) {
		s.total.fail(s.total.undefinedAt(s.y(z)))
	}
	s.pays = s.pays || value != 0
	return value, s.total.Noise * math.Abs(value)
}

func (s *survey) logWeight(z float64) float64 {
	logDensity := -z*z/2 - numeric.LogRootTwoPi
	if s.law.LogWeight == nil {
		return logDensity
	}
	return logDensity + s.law.LogWeight(s.y(z))
}

// edges divides the span at the breaks, and into cells that one rule can integrate.
func (s *survey) edges(reach float64) []float64 {
	points := make([]float64, 0, 40)
	for z := 0.0; z < reach; z += 3 {
		points = append(points, -z, z)
		if z > bodyReach {
			z++
		}
	}
	for _, list := range [3][]float64{s.total.Breaks(s.y(s.span.Lo), s.y(s.span.Hi)), s.total.knots, s.law.Points} {
		for _, y := range list {
			points = append(points, s.z(y))
		}
	}
	return numeric.Edges(s.span.Lo, s.span.Hi, points)
}

func (s *survey) probe(lo, hi float64) part {
	left, right := s.inside(lo, hi)
	// Off centre, where a formula is less likely to be 0/0.
	p := part{lo: lo, hi: hi, at: [3]float64{left, lo + 0.4871*(hi-lo), right}, logWeight: math.Inf(-1)}
	for i, z := range p.at {
		p.values[i] = s.payoff(z)
		p.logWeight = max(p.logWeight, s.logWeight(z)+s.LogScale)
	}
	return p
}

// addParts probes a cell, and divides it where the payoff stops having a value.
func (s *survey) addParts(lo, hi float64) {
	whole := s.probe(lo, hi)
	first, last := fault.Finite(whole.values[0]), fault.Finite(whole.values[2])
	if first == last {
		s.parts = append(s.parts, whole)
		return
	}
	good, bad := whole.at[0], whole.at[2]
	if last {
		good, bad = bad, good
	}
	for range 44 {
		if middle := (good + bad) / 2; fault.Finite(s.payoff(middle)) {
			good = middle
		} else {
			bad = middle
		}
	}
	if last {
		s.parts = append(s.parts, s.probe(lo, bad), s.probe(good, hi))
	} else {
		s.parts = append(s.parts, s.probe(lo, good), s.probe(bad, hi))
	}
}

// findPeak notes the cell that seems to contribute most.
func (s *survey) findPeak() {
	t, best := s.total, math.Inf(-1)
	for _, p := range s.parts {
		size := math.Abs(p.values[1])
		if p.finite() < 3 || size == 0 {
			continue
		}
		s.pays = true
		logWeight := s.logWeight(p.at[1])
		contribution := math.Log(size) + logWeight + s.LogScale + math.Log(p.hi-p.lo)
		if contribution > best {
			best, s.rarity = contribution, 1+math.Sqrt(2*math.Abs(logWeight))
		}
		if contribution > t.peak || t.typical == 0 {
			t.typical, t.peak = size, contribution
		}
	}
}

// cells bounds what each part with values can contribute. Probes can miss a feature, so a part counts as
// paying no less than the payoff does where it matters most.
func (s *survey) cells() []Cell {
	heaviest := math.Inf(-1)
	for _, p := range s.parts {
		heaviest = max(heaviest, p.logWeight)
	}
	cells := make([]Cell, 0, len(s.parts))
	for _, p := range s.parts {
		if p.finite() < 3 {
			continue
		}
		s.pays = s.pays || p.size() > 0
		bound := 2 * (p.hi - p.lo) * Scaled(max(p.size(), s.total.typical), p.logWeight)
		if s.total.typical == 0 && p.logWeight > heaviest+logNegligible && s.total.sum.Mass == 0 {
			bound = math.Inf(1)
		}
		cells = append(cells, Cell{p.lo, p.hi, bound})
	}
	return cells
}

// jumpNoise is the error from rounding the positions at which the payoff jumps.
func (s *survey) jumpNoise() (noise float64) {
	for i := 1; i < len(s.parts); i++ {
		before, after := s.parts[i-1], s.parts[i]
		// A payoff that is singular at the edge has its error counted by the quadrature.
		jump := min(math.Abs(after.values[0]-before.values[2]), 4*max(math.Abs(before.values[1]), math.Abs(after.values[1])))
		if jump > 0 && fault.Finite(jump) {
			noise += s.grain(after.lo) * Scaled(jump, s.logWeight(after.lo)+s.LogScale)
		}
	}
	return noise
}

// paysOutOfReach tells an integral that underflows from one that is exactly zero.
func (s *survey) paysOutOfReach() bool {
	support := s.law.Support
	if !(support.Lo < support.Hi) {
		return false
	}
	for _, z := range [...]float64{0, -1e2, 1e2, -1e4, 1e4, -1e15, 1e15} {
		y := min(max(s.y(z), support.Lo), support.Hi)
		if within := s.z(y); (within < s.span.Lo || within > s.span.Hi) && math.Abs(s.total.At(y)) > 0 {
			return true
		}
	}
	return false
}
