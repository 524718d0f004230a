package fdm

import "github.com/corridor/corridor/internal/numeric"

// tridiagonal is a factored I − weight·A. It eliminates from both ends toward the
// middle: the two chains of dependent operations run side by side in the processor.
type tridiagonal[T numeric.Scalar] struct {
	rows []factoredRow[T]
	// middleAbove is the multiple of the row above that the middle row also takes.
	middleAbove T
}

type factoredRow[T numeric.Scalar] struct {
	outer T // the multiple of the row nearer the end that is subtracted
	pivot T // the inverse of the diagonal that is left
	inner T // the entry toward the middle, over that diagonal
}

// factor gives a fixed end an identity row. It needs at least three rows.
func (t *tridiagonal[T]) factor(sub, diagonal, super []T, weight T, fixedBelow, fixedAbove bool) {
	n := len(diagonal)
	t.rows = numeric.Resize(t.rows, n)
	middle, rows := n/2, t.rows
	eliminate := func(j int, outward, inward T, previous factoredRow[T]) {
		pivot := 1 / (1 - weight*diagonal[j] + weight*outward*previous.inner)
		rows[j] = factoredRow[T]{-weight * outward * previous.pivot, pivot, -weight * inward * pivot}
	}
	if eliminate(0, 0, super[0], factoredRow[T]{}); fixedBelow {
		rows[0] = factoredRow[T]{pivot: 1}
	}
	if eliminate(n-1, 0, sub[n-1], factoredRow[T]{}); fixedAbove {
		rows[n-1] = factoredRow[T]{pivot: 1}
	}
	for j := 1; j < middle; j++ {
		eliminate(j, sub[j], super[j], rows[j-1])
	}
	for j := n - 2; j > middle; j-- {
		eliminate(j, super[j], sub[j], rows[j+1])
	}
	below, above := rows[middle-1], rows[middle+1]
	rows[middle] = factoredRow[T]{outer: -weight * sub[middle] * below.pivot,
		pivot: 1 / (1 - weight*(diagonal[middle]-sub[middle]*below.inner-super[middle]*above.inner))}
	t.middleAbove = -weight * super[middle] * above.pivot
}

// solve finds w and sets x to right + stretch·(w − right). The right-hand side is x
// itself at the two ends and right in between.
func (t *tridiagonal[T]) solve(x, right []T, stretch T) {
	n := len(x)
	rows, right, middle := t.rows[:n], right[:n], n/2
	low, high, i := x[0], x[n-1], 1
	for j := n - 2; j > middle; i, j = i+1, j-1 {
		low, high = right[i]-rows[i].outer*low, right[j]-rows[j].outer*high
		x[i], x[j] = low, high
	}
	odd := i < middle // the lower half has one row more
	if odd {
		low = right[i] - rows[i].outer*low
		x[i] = low
	}
	low = (right[middle] - rows[middle].outer*low - t.middleAbove*high) * rows[middle].pivot
	keep := 1 - stretch
	x[middle], high, i = keep*right[middle]+stretch*low, low, middle-1
	if odd {
		low = x[i]*rows[i].pivot - rows[i].inner*low
		x[i], i = keep*right[i]+stretch*low, i-1
	}
	for j := middle + 1; j < n; i, j = i-1, j+1 {
		low, high = x[i]*rows[i].pivot-rows[i].inner*low, x[j]*rows[j].pivot-rows[j].inner*high
		x[i], x[j] = keep*right[i]+stretch*low, keep*right[j]+stretch*high
	}
}
