package fourier

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

var idleMatrices = sync.Pool{New: func() any { return new([2]simd.Matrix) }}

// Leap implements [kernel.Leaper]. Where no rebate is paid, many dates are a power of one matrix.
func (s *stepper) Leap(to, from *kernel.Layer, legs []kernel.Leg) (taken int) {
	legs = legs[max(0, len(legs)-s.left):]
	if 5*len(legs) < len(s.data) || s.pays || s.eq.Has(kernel.Running) || !s.suits(&legs[0], s.latest.law.Shift) ||
		!s.sameLength(s.latest.length, legs[0].T1-legs[0].T0) {
		return 0
	}
	gate, pays := s.entry, func(g grid.Gate) bool { return g.Below != 0 || g.Above != 0 }
	if s.pays = pays(gate) || slices.ContainsFunc(legs, func(leg kernel.Leg) bool { return pays(leg.Entry()) }); s.pays {
		return 0
	}
	matrices := idleMatrices.Get().(*[2]simd.Matrix)
	defer idleMatrices.Put(matrices)
	power, next := &matrices[0], &matrices[1]
	s.latest.operator.Matrix(next)
	first, n := s.gated(power, *next, gate)

	// The state is the coefficients inside the gate, between the constants beyond the two ends.
	data := kernel.Data{Gate: gate, Inside: from.At}
	clear(s.data)
	s.passGate(&data)
	values, sums := make([]float64, power.Stride), make([]float64, power.Stride)
	copy(values[1:n-1], s.data[first:])
	values[0], _ = data.At(s.edges[0])
	values[n-1], _ = data.At(s.edges[len(s.edges)-1])
	apply := func() {
		clear(sums)
		power.Combine(sums, values[:n])
		values, sums = sums, values
	}
	count, products := len(legs)-1, n/4
	// To square the matrix costs as much as about n/5 products with it.
	for ; 5*count > 2*n; count, products = count/2, products+n/5 {
		if count%2 == 1 {
			apply()
		}
		next.Reset(n, power.Stride)
		next.AddProduct(*power, *power, n, n, simd.Pad(n))
		power, next = next, power
	}
	for range count {
		apply()
	}
	copy(s.data[first:], values[1:n-1])
	s.beyond, s.left = [2]float64{values[0], values[n-1]}, s.left-len(legs)
	s.latest.operator.Apply(s.result, s.data, s.beyond)
	to.Slice, to.Re = from.Clone(), numeric.Resize(to.Re, len(from.Re))
	to.Time = legs[0].T0
	s.basis.Values(to.Re, s.result)
	s.effort = float64(count+products) * float64(n) / 400
	return len(legs)
}

// gated sets m to the matrix of a step and then the gate, on the state of Leap, which has n entries from the first coefficient on.
func (s *stepper) gated(m *simd.Matrix, step simd.Matrix, gate grid.Gate) (first, n int) {
	order, panels := s.order, len(s.edges)-1
	lo, hi := 0, panels
	for lo < panels && !s.passes(lo, gate) {
		lo++
	}
	for hi > lo && !s.passes(hi-1, gate) {
		hi--
	}
	first, n = lo*order, (hi-lo)*order+2
	// The rows of the constants move next to the rest.
	copy(step.Row(first), step.Row(0))
	copy(step.Row(first+n-1), step.Row(panels*order+1))
	step = step.From(first, 0)
	m.Reset(n, simd.Pad(n+simd.Lanes))
	for _, b := range s.blocks(gate) {
		m.From(0, 1+b.to*order-first).AddProduct(step.From(0, b.from*order), b.Matrix, n, order, b.Stride)
	}
	basis := make([]float64, order)
	for side, y := range [2]float64{s.edges[0], s.edges[panels]} {
		if y <= gate.Lo || y >= gate.Hi {
			continue
		}
		y += s.latest.law.Shift
		panel := min(max(numeric.Above(s.edges, y)-1, 0), panels-1)
		convolve.Legendre(basis, min(max((y-s.edges[panel])/(s.edges[panel+1]-s.edges[panel]), 0), 1))
		for row := range n {
			m.Row(row)[side*(n-1)] = floats.Dot(step.Row(row)[panel*order:][:order], basis)
		}
	}
	return first, n
}
