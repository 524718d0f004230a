package spectral

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// Leap implements [kernel.Leaper]. Where no rebate is paid, many legs are a power of one matrix. It
// leaves the other cases, and the nodes that the gate stops, to the ordinary steps.
func (s *stepper) Leap(to, from *kernel.Layer, legs []kernel.Leg) (taken int) {
	run, last := &s.steady, &legs[len(legs)-1]
	i := slices.IndexFunc(run.strides, func(st *stride) bool { return math.Abs(st.length-(last.T1-last.T0)) <= 2*s.rounding() })
	if i < 0 || run.pays || len(legs) < len(from.Re) || s.parts > 1 || len(run.strides[i].matrix.Data) == 0 ||
		len(run.gate[0].tail) == 0 || s.eq.Has(kernel.SingularEdge|kernel.Running) {
		return 0
	}
	for k := run.left - len(legs) + 1; k <= run.left; k++ {
		if gate := run.legs[k].Entry(); gate.Below != 0 || gate.Above != 0 {
			run.pays = true
			return 0
		}
	}
	span := from.Span
	if span.Time = legs[0].T0; s.Fit(&to.Slice, span) != nil {
		return 0
	}
	first, end := max(run.gate[0].node, 0), len(from.Re)
	if run.gate[1].node >= 0 {
		end = run.gate[1].node + 1
	}
	n, power, next := end-first, s.gated(run.strides[i].matrix, first, end), simd.Matrix{}
	values, sums := make([]float64, power.Stride), make([]float64, power.Stride)
	copy(values, from.Re[first:end])
	apply := func() {
		clear(sums)
		power.Combine(sums, values[:n])
		values, sums = sums, values
	}
	count, products := len(legs), 0
	// To square the matrix costs as much as about n/2 products with it.
	for ; count > n; count, products = count/2, products+n/2 {
		if count%2 == 1 {
			apply()
		}
		next.Reset(n, power.Stride)
		next.AddProduct(power, power, n, n, power.Stride)
		power, next = next, power
	}
	for range count {
		apply()
	}
	to.Allocate(s.eq)
	clear(to.Re)
	copy(to.Re[first:end], values)
	run.left, s.effort = run.left-len(legs), float64(count+products)*matrixEffort(n)
	return len(legs)
}

// gated returns the matrix of the gate and then the stride, between the nodes that the gate lets through.
func (s *stepper) gated(stride simd.Matrix, first, end int) (m simd.Matrix) {
	m.Reset(end-first, simd.Pad(end-first))
	for i := first; i < end; i++ {
		copy(m.Row(i-first), stride.Row(i)[first:end])
	}
	for _, g := range s.steady.gate {
		if g.node >= 0 {
			spilt := make([]float64, stride.Stride)
			stride.Combine(spilt, g.tail)
			simd.Axpy(m.Row(g.node - first)[:end-first], spilt[first:], -1)
		}
	}
	return m
}
