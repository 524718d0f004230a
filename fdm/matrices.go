package fdm

import (
	"context"
	"errors"
	"maps"
	"slices"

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
	// The slices are copied, since their memory belongs to the march.
	*s.found = Operator{
		Whole:  s.matrix(mixed, alongY, alongZ),
		Mixed:  s.matrix(mixed),
		AlongY: s.matrix(alongY),
		AlongZ: s.matrix(alongZ),
		Y:      slices.Clone(s.nodes),
		Z:      slices.Clone(s.axis.Nodes),
		Payoff: slices.Clone(from.Sheet),
	}
	return errAssembled
}

// matrix returns the sum of the given parts, with each entry stored once and the columns of a row in order.
// It adds the parts itself, because [sparse.COO.ToCSR] fails to merge duplicates of the first entry of a row.
func (o *operator) matrix(parts ...int) *sparse.CSR {
	size := len(o.ys) * len(o.zs)
	starts := make([]int, 1, size+1)
	var columns []int
	var entries []float64
	row := map[int]float64{}
	for node := range size {
		clear(row)
		for _, part := range parts {
			o.addRow(row, part, node)
		}
		for _, column := range slices.Sorted(maps.Keys(row)) {
			if row[column] != 0 {
				columns = append(columns, column)
				entries = append(entries, row[column])
			}
		}
		starts = append(starts, len(columns))
	}
	return sparse.NewCSR(size, size, starts, columns, entries)
}

// addRow adds the entries that one part has for a node to a row, which maps columns to entries. An entry for
// a neighbour beyond the grid is 0.
func (o *operator) addRow(row map[int]float64, part, node int) {
	count := len(o.zs)
	i, j := node/count, node%count
	if o.isHeld(i) {
		return
	}
	z := &o.zs[j]
	centred := z.first == j-1
	for k := range 3 {
		neighbour := node + (k-1)*count
		switch {
		case part == alongY:
			row[neighbour] += o.alongY(i, j, k)
		case part == alongZ:
			row[i*count+z.first+k] += z.own[k]
		case centred:
			for l, slope := range z.slope {
				row[neighbour+l-1] += o.coefficients[j].Cross * o.ys[i].slope[k] * slope
			}
		}
	}
}
