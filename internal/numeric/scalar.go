package numeric

// Scalar is a real or complex number. Code that is generic in it lets real problems
// avoid complex arithmetic.
type Scalar interface{ float64 | complex128 }

// Field converts between a Scalar and its two parts.
type Field[T Scalar] interface {
	Make(re, im float64) T
	// Gather and Scatter convert whole slices. im is empty for real numbers.
	Gather(dst []T, re, im []float64)
	Scatter(re, im []float64, src []T)
	// View returns re itself for real numbers, and otherwise the buffer, resized.
	View(re []float64, buffer *[]T) []T
}

// Reals is the Field of float64.
type Reals struct{}

func (Reals) Make(re, _ float64) float64           { return re }
func (Reals) Gather(dst, re, _ []float64)          { copy(dst, re) }
func (Reals) Scatter(re, _ []float64, v []float64) { copy(re, v) }

func (Reals) View(re []float64, _ *[]float64) []float64 { return re }

// Complexes is the Field of complex128.
type Complexes struct{}

func (Complexes) Make(re, im float64) complex128 { return complex(re, im) }

func (Complexes) View(re []float64, buffer *[]complex128) []complex128 {
	*buffer = Resize(*buffer, len(re))
	return *buffer
}

func (Complexes) Gather(dst []complex128, re, im []float64) {
	for i := range dst {
		if dst[i] = complex(re[i], 0); len(im) > 0 {
			dst[i] = complex(re[i], im[i])
		}
	}
}

func (Complexes) Scatter(re, im []float64, src []complex128) {
	for i, v := range src {
		re[i], im[i] = real(v), imag(v)
	}
}

// Resize returns a slice of length n that reuses the memory of s if it can.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return make([]T, n, n+n/8)
}

// Fill sets every entry to one value, which is usually 0.
func Fill(values []float64, v float64) {
	clear(values)
	for j := 0; v != 0 && j < len(values); j++ {
		values[j] = v
	}
}
