package spectral

import (
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// frontal solves a system made of dense element blocks that overlap in their end
// nodes, one element at a time. Each node carries the same number of unknowns. The
// matrices are positive real, so no pivoting is needed.
//
// On a tiny element the stiffness dwarfs the mass, and rounding it would act like a
// potential. So one end of each block holds exact sums, in which the stiffness cancels.
type frontal[T numeric.Scalar] struct {
	reduce            reducer[T]
	elements, size    int // size counts the nodes of an element
	unknowns, stride  int // to a node; and entries to a row, the right-hand side included
	storage, solution []T
	// lowerValues and upperValues, where not nil, fix the unknowns at the two ends.
	lowerValues, upperValues []T
	sums                     summing
}

// summing says what stands in the place of the right end of each block.
type summing int

const (
	noSums     summing = iota
	sumColumns         // the sum of all columns; the other unknowns are then relative to that end
	sumRows            // the sum of all rows
)

// reducer has the form of simd.Eliminate.
type reducer[T numeric.Scalar] func(rows, pivot []T, stride, column int, scale T)

func eliminateComplex(rows, pivot []complex128, stride, column int, scale complex128) {
	for at := 0; at+len(pivot) <= len(rows); at += stride {
		row, factor := rows[at:at+len(pivot)], scale*rows[at+column]
		for j := column + 1; j < len(pivot); j++ {
			row[j] += factor * pivot[j]
		}
	}
}

func (f *frontal[T]) reset(elements, size, unknowns int, sums summing) {
	f.sums = sums
	f.elements, f.size, f.unknowns, f.stride = elements, size, unknowns, simd.Pad(size*unknowns+1)
	f.storage = numeric.Resize(f.storage, elements*size*unknowns*f.stride)
	f.solution = numeric.Resize(f.solution, (elements*(size-1)+1)*unknowns)
	f.lowerValues, f.upperValues = nil, nil
}

// slot returns where a node's unknowns begin in its element: the inner nodes come
// first, so that they are eliminated first, then the left end, then the right.
func (f *frontal[T]) slot(node int) int {
	switch node {
	case 0:
		node = f.size - 1
	case f.size - 1:
		node = f.size
	}
	return (node - 1) * f.unknowns
}

// row returns a row of an element's block. Entry size·unknowns is its right-hand side.
func (f *frontal[T]) row(element, i int) []T {
	return f.storage[(element*f.size*f.unknowns+i)*f.stride:][:f.stride]
}

// add adds to entry (i, j) of the node in a slot, and to any sum that it is part of.
func (f *frontal[T]) add(element, slot, i, j int, value T) {
	f.row(element, slot+i)[slot+j] += value
	switch right := f.slot(f.size - 1); {
	case slot == right:
	case f.sums == sumColumns:
		f.row(element, slot+i)[right+j] += value
	case f.sums == sumRows:
		f.row(element, right+i)[slot+j] += value
	}
}

// addRight is add for the right-hand side.
func (f *frontal[T]) addRight(element, slot, i int, value T) {
	n, right := f.size*f.unknowns, f.slot(f.size-1)
	if f.row(element, slot+i)[n] += value; f.sums == sumRows && slot != right {
		f.row(element, right+i)[n] += value
	}
}

// fixLower replaces a row of the first node by its value.
func (f *frontal[T]) fixLower(i int) {
	left, right := f.slot(0), f.slot(f.size-1)
	row := f.row(0, left+i)
	if f.sums == sumRows {
		for j, entry := range row {
			f.row(0, right+i)[j] -= entry
		}
	}
	clear(row)
	if row[left+i], row[f.size*f.unknowns] = 1, f.lowerValues[i]; f.sums == sumColumns {
		row[right+i] = 1
	}
}

// eliminate reduces an element's block once it is filled, in order from the left.
func (f *frontal[T]) eliminate(element int) {
	n, left, right := f.size*f.unknowns, f.slot(0), f.slot(f.size-1)
	for i := range f.unknowns {
		if element > 0 {
			passed := f.row(element-1, right+i)
			for j := range f.unknowns {
				f.add(element, left, i, j, passed[right+j])
			}
			f.addRight(element, left, i, passed[n])
		} else if f.lowerValues != nil {
			f.fixLower(i)
		}
	}
	for i := range f.unknowns {
		if row := f.row(element, right+i); element == f.elements-1 && f.upperValues != nil {
			clear(row)
			row[right+i], row[n] = 1, f.upperValues[i]
		}
	}
	block := f.storage[element*n*f.stride:][:n*f.stride]
	for k := range min(f.pivots(element), n-1) {
		// Starting on a vector boundary spoils only entries that are never read again.
		first := k &^ (simd.Lanes - 1)
		pivotRow := block[k*f.stride:][:f.stride]
		clear(pivotRow[first:k])
		f.reduce(block[(k+1)*f.stride+first:], pivotRow[first:], f.stride, k-first, -1/pivotRow[k])
	}
}

func (f *frontal[T]) pivots(element int) int {
	if element == f.elements-1 {
		return f.size * f.unknowns
	}
	return (f.size - 1) * f.unknowns
}

// solve substitutes back, and returns the unknowns node by node.
func (f *frontal[T]) solve() []T {
	n := f.size * f.unknowns
	var buffer [(maxDegree + 1) * stages]T
	x := buffer[:n]
	for element := f.elements - 1; element >= 0; element-- {
		copy(x[f.slot(f.size-1):], x[f.slot(0):][:f.unknowns])
		for k := f.pivots(element) - 1; k >= 0; k-- {
			row := f.row(element, k)
			sum := row[n]
			for j := k + 1; j < n; j++ {
				sum -= row[j] * x[j]
			}
			x[k] = sum / row[k]
		}
		for k := 0; f.sums == sumColumns && k < n-f.unknowns; k++ {
			x[k] += x[n-f.unknowns+k%f.unknowns]
		}
		for node := range f.size {
			copy(f.solution[(element*(f.size-1)+node)*f.unknowns:], x[f.slot(node):][:f.unknowns])
		}
	}
	return f.solution
}
