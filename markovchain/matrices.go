package markovchain

import (
	"context"
	"slices"

	"github.com/james-bowman/sparse"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// Chain is the scheme written out. Its value is Steps[0]·Steps[1]⋯·Payoff, equation
// (8) of Liang and Borovkov (2023).
type Chain struct {
	// Steps has one matrix for each time step. Between two dates there is one step where that
	// is exact, and there are n otherwise.
	Steps []Step
	// Payoff is given on the columns of the last step, with all discounting that does
	// not depend on the state.
	Payoff []float64
}

// Step is the substochastic matrix of one time step. Its rows are the nodes strictly
// between the boundaries at the start of the step, and its columns those at the end.
type Step struct {
	// Re and Im are its two parts. Im is nil unless the potential is complex.
	Re, Im *sparse.CSR
	// Rows and Columns are the nodes, in the coordinate y of [process.Unit].
	Rows, Columns []float64
}

// maxEntries is the most matrix entries that a Chain may hold.
const maxEntries = 1 << 26

// Chain returns the matrices that solving p with Options{N: n} applies. p must be a
// knock-out without rebates, since nothing else is a plain product.
func (s Scheme) Chain(ctx context.Context, p corridor.Problem, n int) (Chain, error) {
	if lower, upper := p.Rebates(); p.KnockIn || !lower.IsZero() || !upper.IsZero() {
		return Chain{}, fault.Unsupported("a knock-in or a rebate is not a product of matrices; ask for the plain knock-out")
	}
	if p.Features().Has(kernel.Jumps) {
		return Chain{}, fault.Unsupported("the matrices of a model with jumps are not banded; ask for one without")
	}
	if lacked := p.Features() & (kernel.ExerciseDates | kernel.CashDividends); lacked != 0 {
		return Chain{}, fault.Unsupported("a problem with %v is not a product of matrices; ask for one without", lacked)
	}
	if n < 1 {
		return Chain{}, fault.Invalid("n", "is %d; it must be at least 1", n)
	}
	r := &recorder{method: method{Scheme: s}}
	if _, err := corridor.Solve(ctx, p, corridor.Marching(r), corridor.Options{N: n}); err != nil {
		return Chain{}, err
	}
	if len(r.chain.Steps) == 0 {
		return Chain{}, fault.Unsupported("the start has already knocked, so there are no steps")
	}
	slices.Reverse(r.chain.Steps)
	return r.chain, nil
}

// recorder is the kernel with a stepper that writes down each step as it takes it.
type recorder struct {
	method
	*stepper
	chain   Chain
	entries int
	time    float64 // at which the last step taken begins
}

func (r *recorder) Name() string { return r.method.Name() }

func (r *recorder) Stepper(eq *kernel.Equation, n int) kernel.Stepper {
	r.stepper = r.method.newStepper(eq, n)
	return r
}

// Leap declines, since every step is to be written down.
func (r *recorder) Leap(_, _ *kernel.Layer, _ []kernel.Leg) int { return 0 }

const isRow = 1.0

// inside returns the range of nodes that are not on a wall.
func inside(nodes []float64, lower, upper float64, bridged bool) (first, end int) {
	first, end = 0, len(nodes)
	if bridged && nodes[0] <= lower {
		first++
	}
	if bridged && nodes[end-1] >= upper {
		end--
	}
	return first, end
}

func (r *recorder) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	s := r.stepper
	if err := s.Step(to, from, leg); err != nil {
		return err
	}
	top, bottom := inside(to.Nodes, s.bridge.Lower0, s.bridge.Upper0, !s.NoBridge)
	left, right := inside(from.Nodes, s.bridge.Lower1, s.bridge.Upper1, !s.NoBridge)
	if len(r.chain.Steps) == 0 {
		r.chain.Payoff = slices.Clone(from.Re[left:right])
	} else if from.Time != r.time {
		return fault.Unsupported("no path survives the gate between two legs, so the product is empty")
	} else {
		// At a gate the rows just written are only part of their layer; the rest is zero.
		left = max(0, slices.Index(from.Re, isRow))
		right = left + len(r.chain.Steps[len(r.chain.Steps)-1].Rows)
	}
	// Only the matrices are wanted, so the values are free to mark the rows for the next step.
	r.time = to.Time
	clear(to.Re)
	for i := top; i < bottom; i++ {
		to.Re[i] = isRow
	}
	starts, columns := []int{0}, []int(nil)
	var re, im []float64
	for i := top; i < bottom; i++ {
		first, end, norm := s.terms(i)
		row := make([]float64, end-first)
		s.fill(row, i, first, norm)
		for j := max(first, left); j < min(end, right); j++ {
			entry := complex(row[j-first]*from.Weights[j], 0) * s.shared.Target.At(i) * s.shared.Source.At(j)
			columns, re, im = append(columns, j-left), append(re, real(entry)), append(im, imag(entry))
		}
		starts = append(starts, len(columns))
	}
	if r.entries += len(re); r.entries > maxEntries {
		return fault.Invalid("n", "is so large that the matrices would hold more than %d entries", maxEntries)
	}
	step := Step{Rows: slices.Clone(to.Nodes[top:bottom]), Columns: slices.Clone(from.Nodes[left:right])}
	step.Re = sparse.NewCSR(bottom-top, right-left, starts, columns, re)
	if len(to.Im) > 0 {
		step.Im = sparse.NewCSR(bottom-top, right-left, slices.Clone(starts), slices.Clone(columns), im)
	}
	r.chain.Steps = append(r.chain.Steps, step)
	return nil
}
