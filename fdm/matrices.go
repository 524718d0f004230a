package fdm

import (
	"context"
	"errors"

	"github.com/james-bowman/sparse"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// Operator is the matrix A of ∂v/∂t + A·v = 0 under a second factor, at the horizon. Node (i, j) has the number i·len(Z) + j.
// Time is on the clock of [process.Unit], and discounting that does not depend on the state is left out.
type Operator struct {
	// Mixed, AlongY and AlongZ are the parts that a splitting treats apart, and Whole is their sum. The rows on a boundary that absorbs are empty.
	Whole, Mixed, AlongY, AlongZ *sparse.CSR
	// Y are the nodes of the first axis, in the coordinate of [process.Unit], and Z those of the second.
	Y, Z []float64
	// Payoff has the values from which the march begins.
	Payoff []float64
}

// Operator returns the one with which solving p at resolution n begins, on nodes that stand still. p must be a knock-out.
func (s Scheme) Operator(ctx context.Context, p corridor.Problem, n int) (Operator, error) {
	if p.KnockIn || !p.Features().Has(kernel.StochasticVariance|kernel.ShortRate) {
		return Operator{}, fault.Unsupported("the operator is that of a knock-out under a second factor, such as heston's")
	} else if n < 1 {
		return Operator{}, fault.Invalid("n", "is %d; it must be at least 1", n)
	}
	k := assembler{method{s}, new(Operator)}
	_, err := corridor.Solve(ctx, p, corridor.Marching(k), corridor.Options{N: n})
	if err == nil {
		err = fault.Unsupported("the start has knocked already, so there is no operator")
	} else if errors.Is(err, errAssembled) {
		err = nil
	}
	return *k.found, err
}

var errAssembled = errors.New("the operator is assembled")

// assembler stops a march at its first layer.
type assembler struct {
	method
	found *Operator
}

type assemblingStepper struct {
	*splitter
	found *Operator
}

func (k assembler) Stepper(eq *kernel.Equation, n int) kernel.Stepper {
	return assemblingStepper{newSplitter(layout{Scheme: k.Scheme, eq: eq, n: n}), k.found}
}

func (s assemblingStepper) Step(_, from *kernel.Layer, leg *kernel.Leg) error {
	s.assemble(leg, leg.T1, from.Nodes, from.Nodes, 1)
	count, size := len(s.zs), len(from.Sheet)
	parts, whole := [3]*sparse.COO{}, sparse.NewCOO(size, size, nil, nil, nil)
	for k := range parts {
		parts[k] = sparse.NewCOO(size, size, nil, nil, nil)
	}
	for row := range size {
		i, j := row/count, row%count
		z := &s.zs[j]
		add := func(part, column int, entry float64) {
			if entry != 0 && !s.isHeld(i) {
				parts[part].Set(row, column, entry)
				whole.Set(row, column, entry)
			}
		}
		for k := range 3 {
			add(alongY, row+(k-1)*count, s.alongY(i, j, k))
			add(alongZ, i*count+z.first+k, z.own[k])
			for l := 0; l < 3 && z.first == j-1; l++ {
				add(mixed, row+(k-1)*count+l-1, s.coefficients[j].Cross*s.ys[i].slope[k]*z.slope[l])
			}
		}
	}
	*s.found = Operator{whole.ToCSR(), parts[mixed].ToCSR(), parts[alongY].ToCSR(), parts[alongZ].ToCSR(), s.nodes, s.axis.Nodes, from.Sheet}
	return errAssembled
}
