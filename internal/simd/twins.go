package simd

import "math"

func plainGo() instructionSet {
	return instructionSet{"go", bellDotGo, bellAddGo, sweepGo, multiplyGo, invertGo, chebyshevGo, correlateGo, combineGo, axpyGo, mulGo, expGo, momentsGo, taylorGo, nil, 1}
}

func bellDotGo(y, w []float64, mean, scale, offset float64) (sum float64) {
	for j, v := range y {
		sum += w[j] * math.Exp(offset-scale*(v-mean)*(v-mean))
	}
	return sum
}

func bellAddGo(dst, y []float64, mean, scale, offset, factor float64) {
	for j := range dst {
		dst[j] += factor * math.Exp(offset-scale*(y[j]-mean)*(y[j]-mean))
	}
}

func correlateGo(dst, src, taps []float64) {
	for i := range dst {
		dst[i] += dotGo(taps, src[i:])
	}
}

func combineGo(dst, rows, weights []float64, stride int) {
	for i := 0; i < len(dst); i += 4 {
		sums := (*[4]float64)(dst[i:])
		a, b, c, d := sums[0], sums[1], sums[2], sums[3]
		for k, w := range weights {
			row := (*[4]float64)(rows[k*stride+i:])
			a, b, c, d = a+w*row[0], b+w*row[1], c+w*row[2], d+w*row[3]
		}
		*sums = [4]float64{a, b, c, d}
	}
}

func axpyGo(dst, x []float64, a float64) {
	for i, v := range x[:len(dst)] {
		dst[i] += a * v
	}
}

func mulGo(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func sweepGo(dst *[Lanes]float64, bells *[3][Lanes]float64, below, above []float64, centre, step float64) {
	for lane := range dst {
		gap, scale, sum := centre-bells[0][lane], bells[1][lane], 0.0
		peak, factor := math.Exp(bells[2][lane]-scale*gap*gap), math.Exp(-2*scale*step*step)
		value, ratio := peak, math.Exp(-scale*step*(step+2*gap))
		for _, w := range above {
			sum, value, ratio = sum+w*value, value*ratio, ratio*factor
		}
		value, ratio = peak, math.Exp(-scale*step*(step-2*gap))
		for j := len(below) - 1; j >= 0; j-- {
			value, ratio = value*ratio, ratio*factor
			sum += below[j] * value
		}
		dst[lane] = sum
	}
}

func multiplyGo(dst, a, b []float64, rows, inner, columns, dstStride, aStride, bStride int) {
	for i := range rows {
		combineGo(dst[i*dstStride:][:columns], b, a[i*aStride:][:inner], bStride)
	}
}

func invertGo(dst *[Lanes * Lanes]float64, src []float64, stride int, scale float64) {
	row := func(i int) *[Lanes]float64 { return (*[Lanes]float64)(dst[i*Lanes:]) }
	for i := range Lanes {
		*row(i) = [Lanes]float64(src[i*stride:])
	}
	for k := range Lanes {
		pivot, reciprocal := row(k), 1/row(k)[k]
		pivot[k] = 1
		for j := range pivot {
			pivot[j] *= reciprocal
		}
		for i := range Lanes {
			if other, factor := row(i), row(i)[k]; i != k {
				other[k] = 0
				for j, p := range pivot {
					other[j] -= factor * p
				}
			}
		}
	}
	for i := range dst {
		dst[i] *= scale
	}
}

func chebyshevGo(dst, x, coefficients []float64) {
	for i, u := range x[:len(dst)] {
		var next, after float64
		for k := len(coefficients) - 1; k > 0; k-- {
			next, after = coefficients[k]-after+2*u*next, next
		}
		dst[i] = coefficients[0] - after + u*next
	}
}

func expGo(dst, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] = math.Exp(v)
	}
}

func dotGo(a, b []float64) (sum float64) {
	for i, v := range b[:len(a)] {
		sum += a[i] * v
	}
	return sum
}

func momentsGo(table, offsets, weights []float64, slots []int32, order int) {
	for i, t := range offsets {
		row, term := table[int(slots[i])*order:][:order], weights[i]
		for k := range row {
			row[k] += term
			term *= t
		}
	}
}

func taylorGo(dst, table, offsets []float64, slots []int32, order int) {
	for i, t := range offsets {
		row, sum := table[int(slots[i])*order:][:order], 0.0
		for k := order - 1; k >= 0; k-- {
			sum = sum*t + row[k]
		}
		dst[i] = sum
	}
}
