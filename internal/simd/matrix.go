package simd

// Matrix holds rows that begin Stride apart.
type Matrix struct {
	Data   []float64
	Stride int
}

// Reset makes m a matrix of zeros, in the memory that it has if that is enough.
func (m *Matrix) Reset(rows, columns int) {
	if m.Stride = columns; rows*columns > cap(m.Data) {
		m.Data = make([]float64, rows*columns)
		return
	}
	m.Data = m.Data[:rows*columns]
	clear(m.Data)
}

// Row returns row i.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Stride] }

// Rows returns the entries of count rows, from the given one on.
func (m Matrix) Rows(first, count int) []float64 { return m.Data[first*m.Stride:][:count*m.Stride] }

// From returns the part of m that begins at the given entry.
func (m Matrix) From(row, column int) Matrix { return Matrix{m.Data[row*m.Stride+column:], m.Stride} }

// AddProduct adds a·b to m, where a is rows × inner and b is inner × columns. columns must be
// a multiple of Lanes. It is fastest if rows is a multiple of 4. A row of m may run on into the next,
// if the columns of b that do so are negligible.
func (m Matrix) AddProduct(a, b Matrix, rows, inner, columns int) {
	if rows == 0 || inner == 0 || columns == 0 {
		return
	}
	// The vector code checks no bounds.
	dst, left, right := m.Data[:(rows-1)*m.Stride+columns], a.Data[:(rows-1)*a.Stride+inner], b.Data[:(inner-1)*b.Stride+columns]
	if rows >= 4 {
		best.multiply(dst, left, right, rows&^3, inner, columns, m.Stride, a.Stride, b.Stride)
	}
	for i := rows &^ 3; i < rows; i++ {
		best.combine(dst[i*m.Stride:][:columns], right, left[i*a.Stride:][:inner], b.Stride)
	}
}

// Combine adds to dst the first rows of m, each times its weight. The length of dst must be a
// multiple of Lanes.
func (m Matrix) Combine(dst, weights []float64) {
	if len(weights) > 0 {
		best.combine(dst, m.Data[:(len(weights)-1)*m.Stride+len(dst)], weights, m.Stride)
	}
}

// Invert sets dst to scale times the inverse of the first Lanes rows and columns. It does not pivot.
func (m Matrix) Invert(dst *[Lanes * Lanes]float64, scale float64) {
	best.invert(dst, m.Data[:(Lanes-1)*m.Stride+Lanes], m.Stride, scale)
}
