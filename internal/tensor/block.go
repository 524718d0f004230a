package tensor

import (
	"math"

	"github.com/corridor/corridor/internal/simd"
)

// blocks does the arithmetic of square complex matrices of size n, a multiple of 4. A row, like a vector, has its
// real parts and then its imaginary ones. Vectors multiply from the left.
type blocks struct {
	n             int
	doubled, pair simd.Matrix
	column        simd.Matrix
	turned        []float64
	swaps         []int
	// memory is handed out in turn, and again after a reset.
	memory [][]float64
	used   int
}

func (b *blocks) reset(n int) {
	if n != b.n {
		b.memory = nil
	}
	b.n, b.used, b.turned, b.swaps = n, 0, make([]float64, 2*n), make([]int, n)
	b.doubled.Reset(2*n, 2*n)
	b.pair.Reset(2, 2*n)
	b.column.Reset(n, 2)
}

// zero returns a matrix of zeros.
func (b *blocks) zero() simd.Matrix {
	if b.used == len(b.memory) {
		b.memory = append(b.memory, make([]float64, 2*b.n*b.n))
	} else {
		clear(b.memory[b.used])
	}
	b.used++
	return simd.Matrix{Data: b.memory[b.used-1], Stride: 2 * b.n}
}

func (b *blocks) addDiagonal(m simd.Matrix, value float64) {
	for i := range b.n {
		m.Data[i*(m.Stride+1)] += value
	}
}

// turn sets dst to i times src.
func (b *blocks) turn(dst, src []float64) {
	copy(dst[b.n:], src[:b.n])
	re := dst[:b.n]
	for j, v := range src[b.n:][:len(re)] {
		re[j] = -v
	}
}

// double readies factor times m to be the right side of products.
func (b *blocks) double(m simd.Matrix, factor float64) {
	clear(b.doubled.Data[:len(m.Data)])
	simd.Axpy(b.doubled.Data[:len(m.Data)], m.Data, factor)
	for i := range b.n {
		b.turn(b.doubled.Row(b.n+i), b.doubled.Row(i))
	}
}

// addProduct adds to dst the rows of left times the matrix last doubled.
func (b *blocks) addProduct(dst, left simd.Matrix, rows int) {
	dst.AddProduct(left, b.doubled, rows, 2*b.n, 2*b.n)
}

// addTimes adds sign·x·m to dst.
func (b *blocks) addTimes(dst, x []float64, m simd.Matrix, sign float64) {
	clear(b.pair.Data)
	direct, crossed := b.pair.Row(0), b.pair.Row(1)
	m.Combine(direct, x[:b.n])
	m.Combine(crossed, x[b.n:])
	re, im := dst[:b.n], dst[b.n:][:b.n]
	for j := range re {
		re[j] += sign * (direct[j] - crossed[b.n+j])
		im[j] += sign * (direct[b.n+j] + crossed[j])
	}
}

// invert replaces m by its inverse, by Gauss-Jordan elimination with partial pivoting.
func (b *blocks) invert(m simd.Matrix) {
	n := b.n
	for k := range n {
		largest := -1.0
		for i := k; i < n; i++ {
			re, im := m.Data[i*m.Stride+k], m.Data[i*m.Stride+n+k]
			b.column.Data[2*i], b.column.Data[2*i+1] = -re, -im
			if size := math.Abs(re) + math.Abs(im); size > largest {
				largest, b.swaps[k] = size, i
			}
		}
		row := m.Row(k)
		if p := b.swaps[k]; p > k {
			copy(b.turned, row)
			copy(row, m.Row(p))
			copy(m.Row(p), b.turned)
			b.column.Data[2*p], b.column.Data[2*p+1] = b.column.Data[2*k], b.column.Data[2*k+1]
		}
		for i := range k {
			b.column.Data[2*i], b.column.Data[2*i+1] = -m.Data[i*m.Stride+k], -m.Data[i*m.Stride+n+k]
		}
		scale := 1 / (row[k]*row[k] + row[n+k]*row[n+k])
		re, im := row[k]*scale, -row[n+k]*scale
		row[k], row[n+k] = 1, 0
		scaled, turned := b.pair.Row(0), b.pair.Row(1)
		for j, x := range row[:n] {
			y := row[n+j]
			x, y = x*re-y*im, x*im+y*re
			scaled[j], scaled[n+j], turned[j], turned[n+j] = x, y, -y, x
		}
		for i := range n {
			m.Data[i*m.Stride+k], m.Data[i*m.Stride+n+k] = 0, 0
		}
		m.AddProduct(b.column, b.pair, n, 2, 2*n)
		copy(row, scaled)
	}
	for k := n - 1; k >= 0; k-- {
		for i, p := 0, b.swaps[k]; i < 2*n && p > k; i++ {
			half := m.Data[i*n:]
			half[k], half[p] = half[p], half[k]
		}
	}
}
