package spectral

import "github.com/corridor/corridor/internal/simd"

// front is a dense block of equations, each a row whose product with the unknowns is 0. It
// eliminates its first unknowns in favour of the rest, eight columns at a time. The matrices are
// positive real, so no pivoting is needed.
//
// A complex unknown takes two columns. Its row is the real part of its equation, from which
// rotate gives the imaginary part.
type front struct {
	simd.Matrix
	parts  int // columns to an unknown
	first  int // the unknowns before this one only pad the block
	end    int // the first unknown that stays
	rows   int
	wanted int // how many of the last columns to go are wanted afterwards

	solved, panel simd.Matrix
	inverse       [simd.Lanes * simd.Lanes]float64
}

// reset makes room for the unknowns that go, of which the last are wanted, for equations that
// stay, and for unknowns that stay.
func (f *front) reset(parts, going, wanted, equations, staying int) {
	f.parts, f.end, f.wanted = parts, simd.Pad(going*parts)/parts, wanted*parts
	f.first, f.rows = f.end-going, f.end+equations
	f.Reset(f.rows+1, f.end*parts+simd.Pad(staying*parts))
	f.solved.Reset(simd.Pad(f.wanted), f.Stride)
	if parts > 1 {
		f.panel.Reset(simd.Lanes, f.Stride)
	}
	for i := range f.first {
		f.Row(i)[i*parts] = 1
	}
}

// add adds to the coefficient of an unknown in an equation.
func (f *front) add(equation, unknown int, value complex128) {
	entry := f.Row(equation)[unknown*f.parts:]
	if entry[0] += real(value); f.parts > 1 {
		entry[1] -= imag(value)
	}
}

func rotate(dst, row []float64) {
	for j := 0; j+1 < len(row); j += 2 {
		dst[j], dst[j+1] = -row[j+1], row[j]
	}
}

func (f *front) condense() {
	const lanes = simd.Lanes
	end := f.end * f.parts
	for column := 0; column < end; column += lanes {
		next := column + lanes
		width, below, panel := f.Stride-next, next/f.parts, f.From(column/f.parts, column)
		if f.parts > 1 {
			for i := range lanes / 2 {
				row := f.Row(column/2 + i)[column:]
				copy(f.panel.Row(2*i), row)
				rotate(f.panel.Row(2*i+1), row)
			}
			panel = f.panel
		}
		panel.Invert(&f.inverse, -1)
		// A panel that is not wanted leaves its place to the next.
		place := max(0, column-(end-simd.Pad(f.wanted)))
		clear(f.solved.Rows(place, lanes))
		solved := f.solved.From(place, next)
		solved.AddProduct(simd.Matrix{Data: f.inverse[:], Stride: lanes}, panel.From(0, lanes), lanes, lanes, width)
		f.From(below, next).AddProduct(f.From(below, column), solved, f.rows-below, lanes, width)
		f.solved.From(0, next).AddProduct(f.solved.From(0, column), solved, place, lanes, width)
	}
}

// solution returns, after condense, the row that gives wanted column i from the unknowns that stay.
func (f *front) solution(i int) []float64 {
	return f.solved.Row(simd.Pad(f.wanted) - f.wanted + i)[f.end*f.parts:]
}

// remainder returns, after condense, what is left of an equation that stays.
func (f *front) remainder(i int) []float64 { return f.Row(f.end + i)[f.end*f.parts:] }
