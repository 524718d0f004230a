// Package matrixtest checks the sparse matrices that the kernels export, through the methods that users call.
package matrixtest

import (
	"math"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// rounding is the relative difference allowed between two orders of summation.
const rounding = 1e-11

// Check fails the test unless the matrix has the given size and every way of reading it gives the same
// entries. It returns those entries.
func Check(t testing.TB, m *sparse.CSR, rows, columns int) *mat.Dense {
	t.Helper()
	if r, c := m.Dims(); r != rows || c != columns {
		t.Fatalf("the matrix is %d by %d; want %d by %d", r, c, rows, columns)
	}
	stored := mat.NewDense(rows, columns, nil)
	m.DoNonZero(func(i, j int, v float64) { stored.Set(i, j, stored.At(i, j)+v) })
	for method, read := range map[string]mat.Matrix{
		"At":      m,
		"T":       mat.Transpose{Matrix: m.T()},
		"ToDense": m.ToDense(),
		"ToCSC":   m.ToCSC(),
	} {
		if !mat.Equal(read, stored) {
			t.Errorf("%s does not give the sum of the stored entries", method)
		}
	}
	checkProducts(t, m, stored, false)
	checkProducts(t, m, stored, true)
	return stored
}

// checkProducts multiplies a vector by the matrix or by its transpose, in gonum's way and in the matrix's own.
func checkProducts(t testing.TB, m *sparse.CSR, stored *mat.Dense, transposed bool) {
	t.Helper()
	var factor, dense mat.Matrix = m, stored
	if transposed {
		factor, dense = m.T(), stored.T()
	}
	rows, columns := dense.Dims()
	vector := make([]float64, columns)
	for j := range vector {
		vector[j] = math.Cos(float64(j))
	}
	var want mat.VecDense
	want.MulVec(dense, mat.NewVecDense(columns, vector))

	var product mat.Dense
	product.Mul(factor, mat.NewDense(columns, 1, vector))
	if !mat.EqualApprox(&product, &want, rounding) {
		t.Errorf("Mul differs from the dense product (transposed: %t)", transposed)
	}
	own := make([]float64, rows)
	m.MulVecTo(own, transposed, vector)
	if !floats.EqualApprox(own, want.RawVector().Data, rounding) {
		t.Errorf("MulVecTo differs from the dense product (transposed: %t)", transposed)
	}
}
