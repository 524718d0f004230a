package markovchain

import (
	"math"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// potentialStep is a jump of the potential, whose level moves from start to end
// during a time step.
type potentialStep struct {
	start, end   float64
	height, imag float64
	index        int // among the leg's levels
}

func findSteps(dst []potentialStep, leg *kernel.Leg, t0, t1 float64) []potentialStep {
	middle := (t0 + t1) / 2
	starts, ends := leg.Levels(t0), leg.Levels(t1)
	for k, level := range leg.Levels(middle) {
		var re, im [2]float64
		leg.Potential(re[:], im[:], middle, []float64{level - nudge(level), level + nudge(level)})
		if step := (potentialStep{starts[k], ends[k], re[1] - re[0], im[1] - im[0], k}); math.Hypot(step.height, step.imag) > 1e-7 {
			dst = append(dst, step)
		}
	}
	return dst
}

// tallestStep returns the largest jump of the potential, or why the chain cannot take it.
func tallestStep(eq *kernel.Equation) (tallest float64, err error) {
	for i := range eq.Legs {
		leg := &eq.Legs[i]
		for _, step := range findSteps(nil, leg, leg.T0, leg.T1) {
			if math.Abs(step.imag) > 1e-7 {
				return 0, fault.Unsupported("it cannot take a jump in the imaginary part of the potential")
			}
			if eq.Has(kernel.WallRebates) || eq.Has(kernel.Running) && eq.Has(kernel.Walls) {
				return 0, fault.Unsupported("it cannot take a jump in the potential together with a rebate or a running reward under continuous monitoring")
			}
			tallest = max(tallest, math.Abs(step.height))
		}
	}
	return tallest, nil
}

// smoothPotential is the potential without its jumps.
func (s *stepper) smoothPotential(re, im []float64, t float64, ys []float64) {
	// On a level itself, rounding would decide which side the formula takes.
	levels := s.leg.Levels(t)
	s.rowSpace = append(s.rowSpace[:0], ys...)
	for _, level := range levels {
		for j, y := range ys {
			if math.Abs(y-level) < nudge(level) {
				s.rowSpace[j] = level + nudge(level)
			}
		}
	}
	s.leg.Potential(re, im, t, s.rowSpace)
	for _, step := range s.steps {
		for j, y := range s.rowSpace {
			if y > levels[step.index] {
				re[j] -= step.height
			}
		}
	}
}

func nudge(level float64) float64 { return 1e-11 * (1 + math.Abs(level)) }

// nearStep reports whether the sojourn factor varies along row i.
func (s *stepper) nearStep(i int) bool {
	for _, step := range s.steps {
		mean, deviation, _ := s.moments.of(i, s.targets[i])
		x, y, reach := s.targets[i]-step.start, mean-step.end, s.reach*deviation
		if min(x, y) < reach && max(x, y) > -reach {
			return true
		}
	}
	return false
}

// sojourn is the factor (11) of Liang and Borovkov for a step from x to y.
func (s *stepper) sojourn(x, y float64) float64 {
	exposure := 0.0
	for _, step := range s.steps {
		exposure += step.height * boundary.TimeAbove(x-step.start, y-step.end, s.bridge.Duration)
	}
	if s.ExpSojourn {
		return math.Exp(-exposure)
	}
	return 1 - exposure
}
