package fdm

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// jumper adds the term of the jumps as a running reward. Two rounds of a step, first with the term as it was and then
// with its mean at both ends, keep order 2 (Heun's method).
type jumper struct {
	stepper[float64]
	failure error
	term    *convolve.Jumps
	rough   []float64
	// later and earlier have the term at the nodes, at the two ends of the step.
	later, earlier   []float64
	panels, ys, read []float64
}

func newJumper(base layout) *jumper {
	s := &jumper{stepper: stepper[float64]{layout: base, field: numeric.Reals{}}}
	s.term, s.failure = convolve.NewJumps(base.eq, 10, 1e-11)
	return s
}

// Times crowds the steps toward the end of a leg with walls. The layer that grows there like the root of time
// is hit by jumps from everywhere, which would leave order 3/2 with even steps.
func (s *jumper) Times(dst []float64, leg *kernel.Leg) []float64 {
	first := len(dst)
	dst = s.stepper.Times(dst, leg)
	for k := first + 1; k < len(dst)-1 && (leg.LowerWall || leg.UpperWall); k++ {
		share := (leg.T1 - dst[k]) / (leg.T1 - leg.T0)
		dst[k] = leg.T1 - (leg.T1-leg.T0)*share*share*(2-share)
	}
	return dst
}

func (s *jumper) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	if err := cmp.Or(s.failure, s.stepper.Load(to, data, leg)); err != nil {
		return err
	}
	s.rough = append(s.rough[:0], data.Breaks...)
	s.lay(to, leg)
	s.later = s.find(s.later, to)
	return nil
}

// lay grades the panels of the term toward the walls and the breaks, as finely as the solution is sharp by now.
func (s *jumper) lay(l *kernel.Layer, leg *kernel.Leg) {
	deviation := math.Sqrt(s.eq.Duration())
	// In powers of 2, so that they serve many steps.
	size := math.Exp2(math.Floor(math.Log2(max(2*math.Sqrt(leg.T1-l.Time), 4*(l.Hi-l.Lo)/float64(len(l.Nodes))))))
	features := []convolve.Feature{{Y: l.Lo, Size: min(size, s.term.Size)}, {Y: l.Hi, Size: min(size, s.term.Size)}}
	for _, y := range slices.Concat(s.rough, l.Breaks) {
		features = append(features, convolve.Feature{Y: y, Size: size, Edge: true})
	}
	s.panels = convolve.Panels(l.Lo, l.Hi, features, 0.7, func(y float64) float64 { return deviation + 0.2*math.Abs(y) })
	s.term.Lay(leg, l.Time, s.panels)
	s.ys = s.term.Points(s.ys[:0])
}

func (s *jumper) find(dst []float64, l *kernel.Layer) []float64 {
	s.read = s.read[:0]
	for _, y := range s.ys {
		s.read = append(s.read, l.Interpolate(l.Re, y))
	}
	s.term.Expect(s.read, [2]float64{l.Re[0], l.Re[len(l.Re)-1]})
	dst = numeric.Resize(dst, len(l.Nodes))
	clear(dst)
	s.term.AddTo(dst, l.Nodes, l.Re)
	return dst
}

func (s *jumper) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	dt, implicit := from.Time-to.Time, s.implicit
	s.lay(to, leg)
	s.earlier = append(s.earlier[:0], s.later...)
	for range 2 {
		s.implicit, s.source = implicit, numeric.Resize(s.source, len(s.later))
		for j, later := range s.later {
			s.source[j] = dt * (later + s.earlier[j]) / 2
		}
		if err := s.stepper.Step(to, from, leg); err != nil {
			return err
		}
		s.earlier = s.find(s.earlier, to)
	}
	s.later, s.earlier = s.earlier, s.later
	return nil
}
