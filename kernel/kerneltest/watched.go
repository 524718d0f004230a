package kerneltest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// watched is a kernel whose every answer is held to the contract. The latch keeps the first breach.
type watched struct {
	kernel.Kernel
	fault.Latch
	added   kernel.Feature // to each equation
	refused bool
	plan    kernel.Plan
}

// guard runs one method of the kernel and then its check. It turns a panic into a breach.
func (w *watched) guard(method, hint string, run, check func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s panicked (%v)%s", method, cause, hint)
			w.Fail(err)
		}
	}()
	if err = run(); err == nil {
		if err = check(); err != nil {
			err = fmt.Errorf("%s %w", method, err)
			w.Fail(err)
		}
	}
	return err
}

func (w *watched) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	eq.Features |= w.added
	err := w.guard("Plan", "", func() (err error) {
		w.plan, err = w.Kernel.Plan(eq)
		return err
	}, func() error { return checkPlan(w.plan) })
	w.refused = w.refused || errors.Is(err, corridor.ErrUnsupported)
	plan := w.plan
	if eq.MinSteps == 1 {
		plan.Levels = plan.Levels[:min(len(plan.Levels), mostLevels)]
	}
	return plan, err
}

func checkPlan(plan kernel.Plan) error {
	levels := plan.Levels
	if len(levels) < 3 || levels[0] < 1 || !increasing(levels) {
		return fmt.Errorf("gave the levels %v; the estimate needs at least three that are positive and increase", levels)
	}
	for i := 2; i < len(levels) && len(plan.Powers) > 0; i++ {
		if levels[i]*levels[0] != levels[i-1]*levels[1] {
			return fmt.Errorf("gave the levels %v; with Powers they must grow by a constant ratio, as from eq.Doubling", levels)
		}
	}
	if len(plan.Powers) > 0 && !(plan.Powers[0] > 0 && increasing(plan.Powers)) {
		return fmt.Errorf("gave the powers %v; they must be positive and increase", plan.Powers)
	}
	return nil
}

func increasing[T int | float64](values []T) bool {
	for i := 1; i < len(values); i++ {
		if !(values[i] > values[i-1]) {
			return false
		}
	}
	return true
}

// Stepper wraps the kernel's own in a type with the same optional methods.
func (w *watched) Stepper(eq *kernel.Equation, n int) kernel.Stepper {
	s := &stepper{watched: w, eq: eq}
	_ = w.guard("Stepper", "", func() error { // the latch has the error
		s.inner = w.Kernel.Stepper(eq, n)
		return nil
	}, func() error {
		if s.inner == nil {
			return errors.New("returned nil")
		}
		return nil
	})
	_, loads := s.inner.(kernel.Loader)
	switch _, paces := s.inner.(kernel.Pacer); {
	case loads && paces:
		return struct {
			*stepper
			loading
			pacing
		}{s, loading{s}, pacing{s}}
	case loads:
		return struct {
			*stepper
			loading
		}{s, loading{s}}
	case paces:
		return struct {
			*stepper
			pacing
		}{s, pacing{s}}
	}
	return s
}

type stepper struct {
	watched *watched
	eq      *kernel.Equation
	inner   kernel.Stepper

	nodes, values []float64 // of the source, before a step
}

func (s *stepper) Fit(slice *grid.Slice, span grid.Span) error {
	return s.watched.guard("Fit", "", func() error { return s.inner.Fit(slice, span) }, func() error { return checkSlice(slice, span.Time) })
}

func checkSlice(slice *grid.Slice, time float64) error {
	const remedy = "lay it with a method of grid.Slice, on the span that belongs to that time"
	switch {
	case len(slice.Nodes) == 0 || len(slice.Weights) != len(slice.Nodes):
		return fmt.Errorf("left %d nodes and %d weights; %s", len(slice.Nodes), len(slice.Weights), remedy)
	case !slices.IsSorted(slice.Nodes):
		return fmt.Errorf("left nodes that are out of order; %s", remedy)
	case slice.Time != time:
		return fmt.Errorf("left a slice for t = %g where t = %g was due; %s", slice.Time, time, remedy)
	}
	return nil
}

func (s *stepper) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	hint := ""
	if _, loads := s.inner.(kernel.Loader); !loads && len(to.Nodes) != len(from.Nodes) {
		hint = fmt.Sprintf(" with %d nodes in its target and %d in its source; a stepper that is not a kernel.Loader must take "+
			"any target, even one node, so implement Load if it needs a grid of its own", len(to.Nodes), len(from.Nodes))
	}
	for _, part := range [...][]float64{to.Re, to.Im} {
		for j := range part {
			part[j] = math.NaN()
		}
	}
	s.nodes, s.values = append(s.nodes[:0], from.Nodes...), append(s.values[:0], from.Re...)
	return s.watched.guard("Step", hint, func() error { return s.inner.Step(to, from, leg) }, func() error {
		if !floats.Same(s.nodes, from.Nodes) || !floats.Same(s.values, from.Re) {
			return errors.New("changed its source layer; work in storage of the stepper's own")
		}
		return s.checkValues(to)
	})
}

func (s *stepper) checkValues(layer *kernel.Layer) error {
	if n := len(layer.Nodes); len(layer.Re) != n || s.eq.Has(kernel.ComplexPotential) && len(layer.Im) != n {
		return fmt.Errorf("left %d values for %d nodes; call Layer.Allocate once the nodes are laid", len(layer.Re), n)
	}
	for i, part := range [...][]float64{layer.Re, layer.Im} {
		if j := slices.IndexFunc(part, math.IsNaN); j >= 0 {
			return fmt.Errorf("left %s[%d] of %d unset or NaN; set every value, and do not add to what the target held",
				[...]string{"Re", "Im"}[i], j, len(part))
		}
	}
	return nil
}

type loading struct{ s *stepper }

func (l loading) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	to.Re, to.Im = to.Re[:0], to.Im[:0]
	const hint = "; its layer has no room for values until Layer.Allocate is called"
	return l.s.watched.guard("Load", hint, func() error { return l.s.inner.(kernel.Loader).Load(to, data, leg) }, func() error {
		if err := checkSlice(&to.Slice, leg.T1); err != nil || len(to.Re) == 0 {
			return err // a stepper may hold the values itself
		}
		return l.s.checkValues(to)
	})
}

type pacing struct{ s *stepper }

func (p pacing) Times(dst []float64, leg *kernel.Leg) (times []float64) {
	err := p.s.watched.guard("Times", "", func() error {
		times = p.s.inner.(kernel.Pacer).Times(dst, leg)
		return nil
	}, func() error {
		switch last := len(times) - 1; {
		case last < 1:
			return fmt.Errorf("gave %v; it must include both leg.T0 and leg.T1", times)
		case times[0] != leg.T0 || times[last] != leg.T1:
			return fmt.Errorf("went from %v to %v; it must go from exactly leg.T0 = %v to exactly leg.T1 = %v", times[0], times[last], leg.T0, leg.T1)
		case !increasing(times):
			return errors.New("gave a time that is not after the one before it")
		}
		return nil
	})
	if err != nil {
		return nil // which ends the march
	}
	return times
}
