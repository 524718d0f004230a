package reference

import (
	"errors"
	"math"
	"math/cmplx"
)

// differences is the propagator for a diffusion, with or without finitely many jumps.
//
// It takes steps of BDF2 with variable step sizes (Hairer, Nørsett and Wanner 1993, section III.5), which is
// L-stable and so damps the oscillations from rough data. The first step of a leg is implicit Euler. The n steps end
// at the shares (k/n)² of the leg, which keeps order 2 when the data have a jump, and when a free boundary sets off
// like a square root (Reisinger and Whitley 2014). The jump term is extrapolated from the two slices before.
type differences struct {
	problem  *Problem
	steppers []*stepper
	scales   scales
	level    int
}

// The numbers of steps on the coarsest grid.
const (
	stepsPerLifetime = 16.0 // a leg gets these times the square root of its share of the lifetime
	stepsPerJump     = 3.0  // for each expected jump; the explicit jump term is stable from about 3
	fewestSteps      = 3.0  // in a leg
)

func newDifferences(p *Problem, layers []*layer, s scales, level int) *differences {
	d := &differences{problem: p, scales: s, level: level}
	var jumps convolution
	if p.Jumps != nil {
		jumps = p.Jumps.convolution(layers[0].grid.nodes, level)
	}
	for _, l := range layers {
		d.steppers = append(d.steppers, newStepper(l, jumps))
	}
	return d
}

func (d *differences) work() float64 {
	sum := 0.0
	for _, s := range d.steppers {
		sum += s.system.work
	}
	return sum
}

// steps returns the number of time steps in a leg.
func (d *differences) steps(leg Interval) int {
	length := leg.To - leg.From
	travel := min(math.Abs(d.scales.travel)/d.scales.spread, mostTravel)
	steps := stepsPerLifetime * (1 + travel/2) * math.Sqrt(length/d.scales.lifetime)
	if d.problem.Jumps != nil {
		steps = max(steps, stepsPerJump*d.problem.Jumps.rate()*length)
	}
	return int(math.Ceil(max(steps, fewestSteps))) << d.level
}

func (d *differences) cross(leg Interval) error {
	walled := d.problem.walled(leg.middle())
	for _, s := range d.steppers {
		err := s.restart(leg.interior(leg.To), walled)
		if err != nil {
			return err
		}
	}
	n := d.steps(leg)
	unit := (leg.To - leg.From) / float64(n*n)
	for k := 1; k <= n; k++ {
		t := leg.interior(leg.To - unit*float64(k*k))
		size := unit * float64(2*k-1)
		ratio := 0.0
		if k > 1 {
			ratio = float64(2*k-1) / float64(2*k-3)
		}
		for _, s := range d.steppers {
			err := s.step(t, walled, size, ratio)
			if err != nil {
				return err
			}
		}
	}
	for _, s := range d.steppers {
		s.data = s.now.profile()
	}
	return nil
}

const (
	// mostSweeps bounds the iteration over the jumps of a stationary problem.
	mostSweeps = 5000
	// sweepTolerance is the relative change at which that iteration has converged.
	sweepTolerance = 1e-12
)

// settle solves the stationary equation with the coefficients that hold in the future of an endless problem.
// With jumps, it iterates on the jump integral; sweep k counts the paths with fewer than k jumps.
func (d *differences) settle(future Interval) error {
	s := d.steppers[0]
	t := future.middle()
	walled := d.problem.walled(t)
	err := s.restart(t, walled)
	if err != nil {
		return err
	}
	for range mostSweeps {
		err = s.relax(t, walled)
		if err != nil {
			return err
		}
		if d.problem.Jumps == nil || converged(s.now, s.before) {
			s.data = s.now.profile()
			return nil
		}
	}
	return errors.New("reference: the stationary equation with jumps did not converge")
}

func converged(now, before *slice) bool {
	first, last := now.span()
	for i := first; i <= last; i++ {
		change := cmplx.Abs(now.values[i] - before.values[i])
		if !(change <= sweepTolerance*(1+cmplx.Abs(now.values[i]))) {
			return false
		}
	}
	return true
}
