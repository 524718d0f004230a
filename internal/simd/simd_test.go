package simd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// workload runs one kernel of a set on inputs of about n entries.
type workload struct {
	name string
	// flops is the floating-point operations for each unit of n, counting a fused
	// multiply-add as two. bytes is the memory read and written.
	flops, bytes float64
	prepare      func(n int) (run func(set instructionSet) []float64)
}

func noise(n int, seed uint64) []float64 {
	random, values := rand.New(rand.NewPCG(seed, 7)), make([]float64, n)
	for i := range values {
		values[i] = random.Float64() - 0.5
	}
	return values
}

func indices(n, limit, stride int) []int32 {
	values := make([]int32, n)
	for i := range values {
		values[i] = int32(i * 7 % limit * stride)
	}
	return values
}

func workloads() []workload {
	return []workload{
		{"bellDot", 41, 16, func(n int) func(instructionSet) []float64 {
			y, w, out := noise(n, 1), noise(n, 2), make([]float64, 1)
			return func(s instructionSet) []float64 { out[0] = s.bellDot(y, w, 0.1, 90, 0.5); return out }
		}},
		{"bellAdd", 41, 24, func(n int) func(instructionSet) []float64 {
			y, dst := noise(n, 1), noise(n, 2)
			return func(s instructionSet) []float64 { s.bellAdd(dst, y, -0.2, 200, 1, -0.7); return dst }
		}},
		{"sweep", 32, 8, func(n int) func(instructionSet) []float64 {
			w, dst := noise(n, 1), new([Lanes]float64)
			var bells Bells
			for lane := range Lanes {
				bells.Set(lane, Bell{0.3 * float64(lane-3), 0.5 + 0.01*float64(lane), -0.1 * float64(lane)})
			}
			return func(s instructionSet) []float64 {
				s.sweep(dst, (*[3][Lanes]float64)(&bells), w[:n/3], w[n/3:], 0.1, 12/float64(n+16))
				return dst[:]
			}
		}},
		{"multiply", 2 * 24 * 20, 8 * (2*24 + 20), func(n int) func(instructionSet) []float64 {
			dst, a, b := noise(24*(n+8), 1), noise(24*21, 2), noise(20*(n+16), 3)
			return func(s instructionSet) []float64 { s.multiply(dst, a, b, 24, 20, n, n+8, 21, n+16); return dst }
		}},
		{"invert", 128, 128, func(n int) func(instructionSet) []float64 {
			dst, src := make([]float64, 8*n), noise(8*n, 1)
			for i := range n {
				src[i%8*n+i] += 3
			}
			return func(s instructionSet) []float64 {
				for i := 0; i < n; i += 8 {
					s.invert((*[64]float64)(dst[8*i:]), src[i:], n, -1)
				}
				return dst
			}
		}},
		{"chebyshev", 51, 16, func(n int) func(instructionSet) []float64 {
			dst, x, coefficients := noise(n, 1), noise(n, 2), noise(17, 3)
			return func(s instructionSet) []float64 { s.chebyshev(dst, x, coefficients); return dst }
		}},
		{"correlate", 40, 24, func(n int) func(instructionSet) []float64 {
			dst, src, taps := noise(n, 1), noise(n+19, 2), noise(20, 3)
			return func(s instructionSet) []float64 { s.correlate(dst, src, taps); return dst }
		}},
		{"combine", 42, 184, func(n int) func(instructionSet) []float64 {
			dst, rows, weights := noise(n, 1), noise(21*(n+8), 2), noise(21, 3)
			return func(s instructionSet) []float64 { s.combine(dst, rows, weights, n+8); return dst }
		}},
		{"axpy", 2, 24, func(n int) func(instructionSet) []float64 {
			dst, x := noise(n, 1), noise(n, 2)
			return func(s instructionSet) []float64 { s.axpy(dst, x, 0.3); return dst }
		}},
		{"mul", 1, 24, func(n int) func(instructionSet) []float64 {
			dst, a, b := noise(n, 1), noise(n, 2), noise(n, 3)
			return func(s instructionSet) []float64 { s.mul(dst, a, b); return dst }
		}},
		{"exp", 36, 16, func(n int) func(instructionSet) []float64 {
			dst, x := noise(n, 1), noise(n, 2)
			return func(s instructionSet) []float64 { s.exp(dst, x); return dst }
		}},
		{"moments", 60, 340, func(n int) func(instructionSet) []float64 {
			table, offsets, weights, slots := noise(20*50, 1), noise(n, 2), noise(n, 3), indices(n, 50, 1)
			return func(s instructionSet) []float64 { s.moments(table, offsets, weights, slots, 20); return table }
		}},
		{"taylor", 60, 180, func(n int) func(instructionSet) []float64 {
			dst, table, offsets, slots := noise(n, 1), noise(20*50, 2), noise(n, 3), indices(n, 50, 1)
			return func(s instructionSet) []float64 { s.taylor(dst, table, offsets, slots, 20); return dst }
		}},
	}
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	for _, set := range available() {
		for _, w := range workloads() {
			for _, n := range []int{8, 16, 24, 32, 40, 56, 136} {
				got, want := w.prepare(n)(set), w.prepare(n)(plainGo())
				if miss := floats.Distance(got, want, math.Inf(1)); !(miss < 2e-13) {
					t.Errorf("%s %s at length %d differs from its twin by %g", set.name, w.name, n, miss)
				}
			}
		}
	}
}

func TestExponentialIsAccurateThroughout(t *testing.T) {
	for _, set := range available() {
		for exponent := -299.0; exponent < 690; exponent += 0.3711 {
			var got, y [Lanes]float64
			if set.bellAdd(got[:], y[:], 0, 1, exponent, 1); math.Abs(got[5]/math.Exp(exponent)-1) > 9e-16 {
				t.Fatalf("%s: exp(%g) = %g, want %g", set.name, exponent, got[5], math.Exp(exponent))
			}
		}
		if got := set.bellDot(make([]float64, Lanes), noise(Lanes, 1), math.NaN(), 1, 0); !math.IsNaN(got) {
			t.Errorf("%s turned a NaN into %g", set.name, got)
		}
	}
}

func TestSweepMatchesDirectSums(t *testing.T) {
	w, y := noise(41, 1), make([]float64, 41)
	floats.Span(y, -10, 10)
	var bells Bells
	var got [Lanes]float64
	for lane := range Lanes {
		bells.Set(lane, Bell{0.5*float64(lane) - 1, 0.5, 0.2})
	}
	bells.Sweep(&got, w, 21, y[21], 0.5)
	for lane, sum := range got {
		if want := bellDotGo(y, w, 0.5*float64(lane)-1, 0.5, 0.2); math.Abs(sum-want) > 1e-14 {
			t.Errorf("lane %d: %g, want %g", lane, sum, want)
		}
	}
}

func TestAnyLengthIsTaken(t *testing.T) {
	for n := range 20 {
		a, b, bell := noise(n+2, 1), noise(n+2, 2), Bell{0.1, 3, 0}
		got, want := make([]float64, n), make([]float64, n)
		Mul(got, a, b)
		Axpy(got, a, 2)
		Correlate(got, b, []float64{1, 2, 3})
		bell.AddTo(got, a, 5)
		dot := 0.0
		for i := range want {
			gauss := math.Exp(-3 * (a[i] - 0.1) * (a[i] - 0.1))
			want[i], dot = a[i]*b[i]+2*a[i]+b[i]+2*b[i+1]+3*b[i+2]+5*gauss, dot+b[i]*gauss
		}
		if !floats.EqualApprox(append(slices.Clone(got), bell.Dot(a[:n], b)), append(want, dot), 1e-14) {
			t.Errorf("length %d: %v, want %v", n, got, want)
		}
	}
}

func ExampleCorrelate() {
	smoothed := make([]float64, 3)
	Correlate(smoothed, []float64{0, 0, 4, 0, 0}, []float64{0.25, 0.5, 0.25})
	fmt.Println(smoothed)
	// Output: [1 2 1]
}

func TestProductsAndInversesMatchGonum(t *testing.T) {
	for rows := 1; rows < 10; rows++ {
		a, b, got := Matrix{noise(rows*5, 1), 5}, Matrix{noise(5*16, 2), 16}, Matrix{make([]float64, rows*16), 16}
		var want mat.Dense
		want.Mul(mat.NewDense(rows, 5, a.Data), mat.NewDense(5, 16, b.Data))
		if got.AddProduct(a, b, rows, 5, 16); !floats.EqualApprox(got.Data, want.RawMatrix().Data, 1e-15) {
			t.Errorf("a product of %d rows is %v, want %v", rows, got.Data, want.RawMatrix().Data)
		}
	}
	square, want := Matrix{noise(64, 3), 8}, mat.Dense{}
	for i := range 8 {
		square.Row(i)[i] += 2
	}
	var got [64]float64
	square.Invert(&got, 1)
	if err := want.Inverse(mat.NewDense(8, 8, square.Data)); err != nil || !floats.EqualApprox(got[:], want.RawMatrix().Data, 1e-14) {
		t.Errorf("the inverse is %v, want %v (%v)", got, want.RawMatrix().Data, err)
	}
}

func TestExpReachesBeyondTheVectors(t *testing.T) {
	for _, last := range []float64{0.5, -740, 709, math.Inf(-1)} {
		x := append(noise(7, 1), last, 2)
		got := slices.Clone(x)
		Exp(got)
		for i, v := range x {
			if want := math.Exp(v); !(math.Abs(got[i]-want) <= 1e-15*want) {
				t.Errorf("exp(%g) = %g, want %g", v, got[i], want)
			}
		}
	}
}

func TestMultiplyAddsAreCounted(t *testing.T) {
	m := Matrix{make([]float64, 5*16), 16}
	if count := CountMultiplyAdds(func() { m.AddProduct(Matrix{noise(15, 1), 3}, Matrix{noise(48, 2), 16}, 5, 3, 16) }); count != 5*3*16 {
		t.Errorf("counted %d", count)
	}
}
