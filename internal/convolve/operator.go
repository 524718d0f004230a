package convolve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// Operator is the expectation after a change, less its shift, on panels. It acts on the coefficients of
// each panel in turn, in the Legendre polynomials that are orthonormal on [0, 1].
type Operator struct {
	law    *Law
	order  int
	widths []float64
	// own has for each panel what it makes of itself, a row for each coefficient that goes in.
	own    simd.Matrix
	sweeps [2]sweep

	sums, carried, flow, signed []float64
	carriers                    simd.Matrix
}

// sweep has a column for the real and for the imaginary part of each exponential of one side.
type sweep struct {
	// shapes has, panel by panel, the coefficients of the exponential that falls from 1 at the end where it comes in,
	// and then what is left of it at the other end.
	shapes simd.Matrix
	half   int
	// gains has, panel by panel, the coefficients that each part of an exponential adds as it comes in.
	gains simd.Matrix
}

// ladder holds the entries beside the diagonal of the matrix that integrates, and the values at the upper end.
var ladder, peaks = func() (ladder, peaks [numeric.MaxStencil + 1]float64) {
	for m := range ladder {
		if peaks[m] = math.Sqrt(float64(2*m + 1)); m > 0 {
			ladder[m] = 1 / (2 * math.Sqrt(float64(4*m*m-1)))
		}
	}
	return ladder, peaks
}()

// Lay readies the operator for panels between the edges, with so many coefficients each.
func (o *Operator) Lay(law *Law, edges []float64, order int) {
	o.law, o.order, o.widths = law, order, o.widths[:0]
	for i := 1; i < len(edges); i++ {
		o.widths = append(o.widths, edges[i]-edges[i-1])
	}
	o.own.Reset(len(o.widths)*order, simd.Pad(order))
	for side := range o.sweeps {
		s := &o.sweeps[side]
		s.half = simd.Pad(len(law.rates[side]))
		s.shapes.Reset(len(o.widths)*(order+1), 2*s.half)
		s.gains.Reset(len(o.widths)*2*s.half, o.own.Stride)
		for i, width := range o.widths {
			if s.half > 0 {
				o.layShapes(side, s.shapes.From(i*(order+1), 0), width)
				o.addOwn(side, i)
				o.layGains(side, i)
			}
		}
	}
	for i := range len(o.widths) * order {
		o.own.Row(i)[i%order] += law.atom
	}
}

// layShapes solves (I + z·B)g = e₀ for the tridiagonal matrix B that integrates, by its continued fraction.
func (o *Operator) layShapes(side int, shapes simd.Matrix, width float64) {
	rates, half, last := o.law.rates[side], o.sweeps[side].half, o.order-1
	n := len(rates)
	for m := last; m >= 0; m-- {
		re, im, belowRe, belowIm := shapes.Row(m)[:n], shapes.Row(m)[half:][:n], shapes.Row(m + 1)[:n], shapes.Row(m + 1)[half:][:n]
		diagonal, up, down := 0.0, ladder[m+1]*width, ladder[m]*width
		if m == last {
			diagonal = width / float64(4*last+2)
		}
		if m == 0 {
			diagonal += width / 2
		}
		for k, rate := range rates {
			ratio := inverse(1 + rate*complex(diagonal+up*belowRe[k], up*belowIm[k]))
			if m > 0 {
				ratio *= complex(down*real(rate), down*imag(rate))
			}
			re[k], im[k] = real(ratio), imag(ratio)
		}
	}
	for m := 0; m <= last; m++ {
		re, im := shapes.Row(m)[:n], shapes.Row(m)[half:][:n]
		if m > 0 {
			aboveRe, aboveIm := shapes.Row(m - 1)[:n], shapes.Row(m - 1)[half:][:n]
			for k, a := range re {
				re[k], im[k] = a*aboveRe[k]-im[k]*aboveIm[k], a*aboveIm[k]+im[k]*aboveRe[k]
			}
		}
		simd.Axpy(shapes.Row(last+1), shapes.Row(m), float64(1-2*(m%2))*peaks[m])
	}
}

// addOwn adds the block of one panel. It is a function of B, so its first column gives the others.
func (o *Operator) addOwn(side, panel int) {
	s, last := &o.sweeps[side], o.order-1
	o.flow = numeric.Resize(o.flow, 2*s.half)
	clear(o.flow)
	for k, weight := range o.law.weights[side] {
		o.flow[k], o.flow[s.half+k] = o.widths[panel]*real(weight), -o.widths[panel]*imag(weight)
	}
	// Entry i of a column is at i + 1.
	var columns [3][numeric.MaxStencil + 2]float64
	var diagonal [numeric.MaxStencil]float64
	before, column, next := &columns[0], &columns[1], &columns[2]
	diagonal[0], diagonal[last] = 0.5, 1/float64(4*last+2)
	for m := range o.order {
		next[m+1] = floats.Dot(o.flow, s.shapes.Row(panel*(o.order+1)+m))
	}
	integrated := func(v *[numeric.MaxStencil + 2]float64, i int) float64 {
		return diagonal[i]*v[i+1] - ladder[i]*v[i] + ladder[i+1]*v[i+2]
	}
	for i := range o.order {
		column[i+1] = integrated(next, i)
	}
	for m := range o.order {
		for i := m; i <= last; i++ {
			below, above := column[i+1], column[i+1]*float64(1-2*((i+m)%2))
			if side == 0 {
				below, above = above, below
			}
			if o.own.Row(panel*o.order + m)[i] += below; i > m {
				o.own.Row(panel*o.order + i)[m] += above
				next[i+1] = (before[i+1]*ladder[m] + column[i+1]*diagonal[m] - integrated(column, i)) / ladder[m+1]
			}
		}
		before, column, next = column, next, before
	}
}

// layGains weighs the shapes. A mirror image changes the sign of the odd polynomials.
func (o *Operator) layGains(side, panel int) {
	s := &o.sweeps[side]
	gains, stride := s.gains.From(panel*2*s.half, 0).Data, s.gains.Stride
	for m := range o.order {
		shape, sign := s.shapes.Row(panel*(o.order+1)+m), float64(1-2*(m%2)*(1-side))
		for k, weight := range o.law.weights[side] {
			a, b := sign*real(weight), sign*imag(weight)
			gains[k*stride+m], gains[(s.half+k)*stride+m] = a*shape[k]-b*shape[s.half+k], -b*shape[k]-a*shape[s.half+k]
		}
	}
}

// cross takes the exponentials that are carried through a panel.
func (o *Operator) cross(carried []float64, side, panel int) {
	s := &o.sweeps[side]
	left, half := s.shapes.Row(panel*(o.order+1)+o.order), s.half
	re, im, leftRe, leftIm := carried[:half], carried[half:][:half], left[:half], left[half:][:half]
	for k, a := range re {
		re[k], im[k] = a*leftRe[k]-im[k]*leftIm[k], a*leftIm[k]+im[k]*leftRe[k]
	}
}

// source returns the weight with which coefficient m of a panel feeds the exponentials of a side.
func (o *Operator) source(side, panel, m int) float64 {
	return float64(1-2*(m%2)*side) * o.widths[panel]
}

// enter sets what a constant beyond the first panel of a side sends in.
func (o *Operator) enter(carried []float64, side int, constant float64) {
	clear(carried)
	for k := 0; k < len(o.law.rates[side]) && constant != 0; k++ {
		start := inverse(o.law.rates[side][k])
		carried[k], carried[o.sweeps[side].half+k] = constant*real(start), constant*imag(start)
	}
}

// Apply sets dst to the expectation of the function with the given coefficients, which is constant beyond each end.
func (o *Operator) Apply(dst, coefficients []float64, beyond [2]float64) {
	order, count, stride := o.order, len(o.widths), o.own.Stride
	o.sums, o.signed = numeric.Resize(o.sums, count*stride), numeric.Resize(o.signed, order)
	clear(o.sums)
	for side := range o.sweeps {
		s := &o.sweeps[side]
		o.carried = numeric.Resize(o.carried, 2*s.half)
		o.enter(o.carried, side, beyond[side])
		for step := 0; step < count && s.half > 0; step++ {
			i := step + side*(count-1-2*step)
			s.gains.From(i*2*s.half, 0).Combine(o.sums[i*stride:][:stride], o.carried)
			o.cross(o.carried, side, i)
			for m, coefficient := range coefficients[i*order:][:order] {
				o.signed[m] = o.source(side, i, m) * coefficient
			}
			s.shapes.From(i*(order+1), 0).Combine(o.carried, o.signed)
		}
	}
	for i := range count {
		o.own.From(i*order, 0).Combine(o.sums[i*stride:][:stride], coefficients[i*order:][:order])
		copy(dst[i*order:][:order], o.sums[i*stride:])
	}
}

// Matrix sets m to that of Apply. It has a row for each coefficient, between one for each of the two constants.
func (o *Operator) Matrix(m *simd.Matrix) {
	order, count := o.order, len(o.widths)
	rows := count*order + 2
	m.Reset(rows, simd.Pad(rows+simd.Lanes))
	for i := range count * order {
		copy(m.Row(1 + i)[i/order*order:], o.own.Row(i)[:order])
	}
	for side := range o.sweeps {
		s := &o.sweeps[side]
		o.carriers.Reset(rows, 2*s.half)
		o.enter(o.carriers.Row(side*(rows-1)), side, 1)
		for step := 0; step < count && s.half > 0; step++ {
			i, behind := step+side*(count-1-2*step), 1+step*order
			first := side * (rows - behind)
			m.From(first, i*order).AddProduct(o.carriers.From(first, 0), s.gains.From(i*2*s.half, 0), behind, 2*s.half, s.gains.Stride)
			for row := first; row < first+behind; row++ {
				o.cross(o.carriers.Row(row), side, i)
			}
			for k := range order {
				simd.Axpy(o.carriers.Row(1+i*order+k), s.shapes.Row(i*(order+1)+k), o.source(side, i, k))
			}
		}
	}
}
