// Package simd holds the inner loops of the solvers. Each has a plain Go twin, and
// on amd64 AVX2 and AVX-512 versions that are chosen at run time. The build tag
// noasm leaves only the twins.
package simd

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg simd

// Lanes is the widest vector in float64s. Slices whose length is a multiple of it
// never fall back on scalar code.
const Lanes = 8

// Pad rounds n up to a multiple of Lanes.
func Pad(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// Bell is the function y ↦ exp(Offset − Scale·(y − Mean)²). Offset must stay below
// 700, and values under exp(−300) may be returned as that.
type Bell struct{ Mean, Scale, Offset float64 }

// instructionSet is one implementation of the kernels. The vector versions take
// only lengths that are multiples of Lanes.
type instructionSet struct {
	name      string
	bellDot   func(y, w []float64, mean, scale, offset float64) float64
	bellAdd   func(dst, y []float64, mean, scale, offset, factor float64)
	sweep     func(dst *[Lanes]float64, bells *[3][Lanes]float64, below, above []float64, centre, step float64)
	multiply  func(dst, a, b []float64, rows, inner, columns, dstStride, aStride, bStride int)
	invert    func(dst *[Lanes * Lanes]float64, src []float64, stride int, scale float64)
	chebyshev func(dst, x, coefficients []float64)
	correlate func(dst, src, taps []float64)
	combine   func(dst, rows, weights []float64, stride int)
	axpy      func(dst, x []float64, a float64)
	mul       func(dst, a, b []float64)
	exp       func(dst, x []float64)
	moments   func(table, offsets, weights []float64, slots []int32, order int)
	taylor    func(dst, table, offsets []float64, slots []int32, order int)

	peak  func(rounds int) // nil in plain Go
	lanes int
}

var best = available()[0]

// Name returns the instruction set in use.
func Name() string { return best.name }

// Dot returns Σ w[j]·b(y[j]).
func (b Bell) Dot(y, w []float64) float64 {
	n := len(y) &^ (Lanes - 1)
	sum := best.bellDot(y[:n], w[:n], b.Mean, b.Scale, b.Offset)
	if n < len(y) {
		sum += bellDotGo(y[n:], w[n:], b.Mean, b.Scale, b.Offset)
	}
	return sum
}

// AddTo adds factor·b(y[j]) to dst[j].
func (b Bell) AddTo(dst, y []float64, factor float64) {
	n := len(dst) &^ (Lanes - 1)
	best.bellAdd(dst[:n], y[:n], b.Mean, b.Scale, b.Offset, factor)
	if n < len(dst) {
		bellAddGo(dst[n:], y[n:], b.Mean, b.Scale, b.Offset, factor)
	}
}

// Bells is one Bell for each lane: the means, then the scales, then the offsets.
type Bells [3][Lanes]float64

// Set puts a bell in a lane.
func (b *Bells) Set(lane int, bell Bell) {
	b[0][lane], b[1][lane], b[2][lane] = bell.Mean, bell.Scale, bell.Offset
}

// Sweep sets dst[lane] to Σ w[j]·bell(centre + (j − middle)·step). It works outward from
// the middle node by a recurrence, so that node must be within a few standard
// deviations of where each bell is largest.
func (b *Bells) Sweep(dst *[Lanes]float64, w []float64, middle int, centre, step float64) {
	best.sweep(dst, (*[3][Lanes]float64)(b), w[:middle], w[middle:], centre, step)
}

// Correlate adds Σₖ taps[k]·src[i+k] to dst[i].
func Correlate(dst, src, taps []float64) {
	if len(taps) == 0 || len(dst) == 0 {
		return
	}
	n := len(dst) &^ (Lanes - 1)
	src = src[:len(dst)+len(taps)-1]
	best.correlate(dst[:n], src, taps)
	correlateGo(dst[n:], src[n:], taps)
}

// Axpy adds a·x[i] to dst[i].
func Axpy(dst, x []float64, a float64) {
	n := len(dst) &^ (Lanes - 1)
	best.axpy(dst[:n], x[:n], a)
	if n < len(dst) {
		axpyGo(dst[n:], x[n:], a)
	}
}

// Mul sets dst[i] to a[i]·b[i].
func Mul(dst, a, b []float64) {
	n := len(dst) &^ (Lanes - 1)
	best.mul(dst[:n], a[:n], b[:n])
	mulGo(dst[n:], a[n:], b[n:])
}

// Chebyshev sets dst[i] to the series with the given coefficients, at least one, at x[i].
func Chebyshev(dst, x, coefficients []float64) {
	n := len(dst) &^ (Lanes - 1)
	best.chebyshev(dst[:n], x[:n], coefficients)
	chebyshevGo(dst[n:], x[n:], coefficients)
}

// Exp replaces each entry by its exponential.
func Exp(x []float64) {
	n := len(x) &^ (Lanes - 1)
	for _, v := range x[:n] {
		if v < -300 || v > 700 {
			n = 0 // which is beyond the vector versions
		}
	}
	best.exp(x[:n], x[:n])
	expGo(x[n:], x[n:])
}

// Moments adds weights[i]·offsets[i]ᵏ to table[slots[i]·order + k] for k < order,
// a positive multiple of 4. Every slot must lie inside table.
func Moments(table, offsets, weights []float64, slots []int32, order int) {
	best.moments(table, offsets, weights[:len(offsets)], slots[:len(offsets)], order)
}

// Taylor sets dst[i] to Σₖ table[slots[i]·order + k]·offsets[i]ᵏ, under the
// conditions of Moments.
func Taylor(dst, table, offsets []float64, slots []int32, order int) {
	best.taylor(dst, table, offsets[:len(dst)], slots[:len(dst)], order)
}
