package kernel

import (
	"github.com/corridor/corridor/grid"
)

// Kernel is a time-stepping method for an [Equation]. corridor.Marching makes it a Scheme.
type Kernel interface {
	Name() string
	// Plan says how the kernel converges on eq, or why it cannot take it; see
	// [Equation.Require].
	Plan(eq *Equation) (Plan, error)
	// Stepper returns the state for one march at resolution n.
	Stepper(eq *Equation, n int) Stepper
}

// Plan tells the core how to refine a kernel.
type Plan struct {
	// Levels are the resolutions to try, in order.
	Levels []int
	// Powers are the p in the expansion of the error in n⁻ᵖ. If there are any, they
	// are eliminated by Richardson's method and Levels must grow by a constant ratio.
	Powers []float64
	// Gain is the most by which one level is trusted to shrink the error. The estimate
	// never falls faster. With 0, the change between two levels is the estimate.
	Gain float64
	// Cost is roughly the nanoseconds for one node and step at resolution n. It bounds
	// the work without consulting a clock. If nil, it is 100.
	Cost func(n int) float64
	// Concurrent promises that steppers share nothing that they change, so that a long
	// solve may march two levels at once.
	Concurrent bool
}

// Stepper carries values backward in time from one slice to the one before.
//
// Unless it is also a [Loader], it is taken to work by quadrature: Step must then
// accept any increasing nodes as its target, even a single one. If it is an [io.Closer],
// it is closed when its march has found a value.
type Stepper interface {
	// Fit lays the nodes for a span.
	Fit(s *grid.Slice, span grid.Span) error
	// Step sets the values of to from those of the later layer from, within one leg.
	// It must leave from as it is.
	Step(to, from *Layer, leg *Leg) error
}

// Loader is a Stepper that keeps one family of grids through a leg, as finite
// differences do, and so must be handed its starting values afresh for each leg.
type Loader interface {
	Stepper
	// Load lays the layer at the end of the leg and projects the data onto it, or onto
	// storage of the stepper's own. The data hold until the next call.
	Load(to *Layer, data *Data, leg *Leg) error
}

// Meter is a Stepper whose steps differ in cost, as when it reuses the work of one for the next.
type Meter interface {
	Stepper
	// Effort returns what the latest step or leap took, as a multiple of [Plan.Cost].
	Effort() float64
}

// Leaper is a Stepper that can take many dates at once.
type Leaper interface {
	Stepper
	// Leap is offered legs that repeat the one just finished, and are as long. It may take any
	// number from their end, and returns how many. It must leave in to what from would have
	// become after those, as far as the gate that follows lets it through.
	Leap(to, from *Layer, legs []Leg) int
}

// Pacer is a Stepper that chooses its own time steps. The default is [Terms.Steps]
// equal ones.
type Pacer interface {
	Stepper
	// Times appends to dst the increasing times from leg.T0 to leg.T1, both included.
	Times(dst []float64, leg *Leg) []float64
}

// Exerciser is a Stepper that can say where the holder of an [American] claim stops.
type Exerciser interface {
	Stepper
	// Exercised visits some times within the latest step, going backward and ending with that of its layer.
	// For each it gives the two ends of every such interval, in order.
	Exercised(visit func(t float64, ends []float64))
}

// Tracker is a Stepper that guesses where the holder of an [American] claim stops, instead of offering the choice
// at every node. All its levels could share a wrong guess, so the loop checks its value by a method that makes none.
type Tracker interface {
	Stepper
	// Followed visits the intervals under which the latest step was solved, as [Exerciser.Exercised] does. If they
	// were revised at some time, it visits that time twice: before the revision, and after it.
	Followed(visit func(t float64, ends []float64))
}

// ExerciseRegion is an interval of x in which the holder stops at one time. An end is infinite if
// none was found within reach of the paths.
type ExerciseRegion struct{ Time, From, To float64 }
