// Package lawtable fills a table of exit laws at many times from a source that is dear to ask.
package lawtable

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/fault"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// The columns of a table. The lower side comes before the upper.
const (
	Survival = iota
	Exit
	_
	Density
	_
	Columns
)

// Row is the laws at one time.
type Row [Columns]float64

// Source gives the laws at any time, to within Error. It is smooth between its Edges.
type Source struct {
	At    func(t float64) Row
	Edges []float64
	// Error is over max(1, the number) or, for a relative tolerance, over the number.
	Error float64
}

// Table has a row for each of some times, in their order.
type Table struct {
	Columns [Columns][]float64
	Error   float64
}

// Fill reads the source at increasing times. Where they crowd it reads a series instead, which is
// checked to a small part of the tolerance.
func (s Source) Fill(times []float64, tol float64, relative bool) Table {
	f := filler{Source: s, times: times, tol: tol / 20, relative: relative, table: Table{Error: s.Error}}
	for c := range f.table.Columns {
		f.table.Columns[c] = make([]float64, len(times), len(times)+simd.Lanes)
	}
	first := 0
	for _, edge := range append(slices.Clip(s.Edges), math.Inf(1)) {
		// A time on an edge may belong to either side, so it is read as it is.
		end := max(first, numeric.Above(times, edge*(1-1e-12)))
		f.fill(first, end)
		for first = end; first < len(times) && times[first] <= edge*(1+1e-12); first++ {
			f.read(first)
		}
	}
	f.table.Error += f.strayed
	return f.table
}

type filler struct {
	Source
	times, logs []float64
	tol         float64
	relative    bool
	table       Table
	strayed     float64
}

// read counts what a chance or density has strayed below 0 as error, and a chance above 1.
func (f *filler) read(i int) {
	for c, v := range f.At(f.times[i]) {
		kept := max(v, 0)
		if c < Density {
			kept = min(kept, 1)
		}
		if f.table.Columns[c][i] = kept; kept != v {
			stray := math.Abs(v - kept)
			if f.relative {
				stray /= math.Abs(v)
			}
			f.table.Error = max(f.table.Error, stray)
		}
	}
}

// fewest is the number of times below which a series would not pay.
const fewest = 40

func (f *filler) fill(first, end int) {
	switch {
	case end-first < fewest:
		for i := first; i < end; i++ {
			f.read(i)
		}
	case !f.fit(first, end):
		middle := numeric.Above(f.times, math.Sqrt(f.times[first])*math.Sqrt(f.times[end-1]))
		middle = min(max(middle, first+1), end-1)
		f.fill(first, middle)
		f.fill(middle, end)
	}
}

// fit fills the rows from series in the logarithm of the time, unless one is not good enough.
func (f *filler) fit(first, end int) bool {
	lo, hi := math.Log(f.times[first]), math.Log(f.times[end-1])
	if !(hi-lo < 3) {
		return false
	}
	hi = max(hi, lo+1e-14)
	var rows []Row
	numeric.Fit(func(u float64) float64 { rows = append(rows, f.At(math.Exp(u))); return 0 }, lo, hi)
	var series [Columns]numeric.Piece
	var logarithmic [Columns]bool
	strayed := f.strayed
	for c := range series {
		fit := func(change func(float64) float64) numeric.Piece {
			j := -1
			return numeric.Fit(func(float64) float64 { j++; return change(rows[j][c]) }, lo, hi)
		}
		series[c] = fit(math.Log)
		miss := 4 * series[c].Tail()
		if logarithmic[c] = miss <= f.tol; !logarithmic[c] {
			series[c] = fit(func(v float64) float64 { return v })
			if miss = 4 * series[c].Tail(); !(miss <= f.tol) || f.relative && series[c].Size() > 0 {
				return false
			}
		}
		strayed = max(strayed, miss)
	}
	f.strayed, f.logs = strayed, numeric.Resize(f.logs, simd.Pad(end-first))
	for i, t := range f.times[first:end] {
		f.logs[i] = math.Log(t)
	}
	numeric.Fill(f.logs[end-first:], lo)
	for c, column := range f.table.Columns {
		// The spare lanes fall on rows that are filled later.
		values := column[first : first+len(f.logs)]
		if series[c].AtEach(values, f.logs); logarithmic[c] {
			simd.Exp(values)
		}
		for i, v := range values[:end-first] {
			if v < 0 || c < Density && v > 1 {
				values[i] = min(max(v, 0), 1)
				f.table.Error = max(f.table.Error, math.Abs(v-values[i]))
			}
		}
	}
	return true
}

// Certain returns the table in which one chance is 1 at all times.
func Certain(times, column int) (t Table) {
	for c := range t.Columns {
		t.Columns[c] = make([]float64, times)
	}
	numeric.Fill(t.Columns[column], 1)
	return t
}

// MaxTimes is the most rows of a table.
const MaxTimes = 10_000_000

// Check reports a mistake in the times that are asked for.
func Check(times []float64, horizon float64) error {
	if len(times) == 0 || len(times) > MaxTimes {
		return fault.Invalid("at", "has %d times; give between 1 and %d", len(times), MaxTimes)
	}
	if i := slices.IndexFunc(times, func(t float64) bool { return !(t >= 0 && t <= horizon*(1+1e-15) && fault.Finite(t)) }); i >= 0 {
		return fault.Invalid("at", "has the time %g; each must be finite, and lie between 0 and the horizon, %g", times[i], horizon)
	}
	return nil
}

// Judge returns the error for an estimate that misses the tolerance. Without one, it makes the estimate NaN.
func Judge(scheme string, estimate *float64, tol float64, name string) error {
	if tol == 0 {
		*estimate = math.NaN()
	} else if !(*estimate <= tol) {
		return fault.Tolerance("%s got the laws down to about %.1e, short of %s = %g; loosen %s or try another scheme", scheme, *estimate, name, tol, name)
	}
	return nil
}

// Reorder puts columns for the sorted times back in the order of the given ones.
func Reorder(order []int, columns ...[]float64) {
	sorted := make([]float64, len(order))
	for _, column := range columns {
		copy(sorted, column)
		for k, i := range order {
			column[i] = sorted[k]
		}
	}
}

// Sort returns the times in increasing order, and where each of those stood.
func Sort(times []float64) (sorted []float64, order []int) {
	type entry struct {
		t float64
		i int
	}
	entries := make([]entry, len(times))
	for i, t := range times {
		entries[i] = entry{t, i}
	}
	if !slices.IsSorted(times) {
		slices.SortFunc(entries, func(a, b entry) int { return int(math.Copysign(1, a.t-b.t)) })
	}
	sorted, order = make([]float64, len(times)), make([]int, len(times))
	for k, e := range entries {
		sorted[k], order[k] = e.t, e.i
	}
	return sorted, order
}
