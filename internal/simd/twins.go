package simd

import "math"

func plainGo() instructionSet {
	return instructionSet{"go", bellDotGo, bellAddGo, correlateGo, axpyGo, bandMulGo, momentsGo, taylorGo}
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

func axpyGo(dst, x []float64, a float64) {
	for i, v := range x[:len(dst)] {
		dst[i] += a * v
	}
}

func bandMulGo(dst, band, x []float64, first []int32, width int) {
	for i := range dst {
		dst[i] = dotGo(band[i*width:(i+1)*width], x[first[i]:])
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
