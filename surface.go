package corridor

import (
	"math"

	"github.com/corridor/corridor/internal/march"
)

// Surface is the value v(t, x) of the problem for a process that is at x at time t
// and has not knocked. On a monitoring date it is the value just after the date.
// It comes from one march, without extrapolation.
//
// With a tolerance, it checks each value that it returns against a coarser march with other
// cuts, and returns NaN where the two differ by more than ErrorEstimate.
//
// A nil or zero Surface covers no time: its numbers are NaN, and its lists are empty.
type Surface struct {
	// ErrorEstimate bounds the error of At and ImagAt, over max(1, |v|). Under a relative
	// tolerance, the size of the value takes the place of 1. It is NaN at a fixed n.
	ErrorEstimate float64

	kept *march.Surface
}

func newSurface(s *march.Surface) *Surface { return &Surface{s.ErrorEstimate, s} }

func (s *Surface) isEmpty() bool { return s == nil || s.kept == nil }

// Times returns the times at which the grid had a slice, and the last time.
func (s *Surface) Times() (times []float64) {
	if s.isEmpty() {
		return nil
	}
	return s.kept.Times()
}

// Range returns the x between which the surface is computed at time t: the
// boundaries, or about four standard deviations from the centre of the law.
func (s *Surface) Range(t float64) (lo, hi float64) {
	if s.isEmpty() {
		return math.NaN(), math.NaN()
	}
	return s.kept.Range(t)
}

// Nodes returns the x of the grid's nodes within Range, on the slice nearest time t.
func (s *Surface) Nodes(t float64) (xs []float64) {
	if s.isEmpty() {
		return nil
	}
	return s.kept.Nodes(t)
}

// At returns the real part of v(t, x). Past a boundary it is the rebate; otherwise
// outside Range, outside the times covered, or where it is not resolved, it is NaN.
func (s *Surface) At(t, x float64) float64 {
	if s.isEmpty() {
		return math.NaN()
	}
	return s.kept.At(t, x)
}

// ImagAt returns the imaginary part of v(t, x).
func (s *Surface) ImagAt(t, x float64) float64 {
	if s.isEmpty() {
		return math.NaN()
	}
	return s.kept.ImagAt(t, x)
}

// Slope returns the real part of ∂v/∂x; on a boundary, from the inside. ErrorEstimate does
// not cover it.
func (s *Surface) Slope(t, x float64) float64 {
	if s.isEmpty() {
		return math.NaN()
	}
	return s.kept.Slope(t, x)
}

// Slice is the x of the nodes of a grid at one time.
type Slice struct {
	Time  float64
	Nodes []float64
}

// Grid returns the nodes that the kernel laid after t = 0, also beyond Range. On a date they are
// those of the steps that lead up to it.
func (s *Surface) Grid() (slices []Slice) {
	if s.isEmpty() {
		return nil
	}
	for t, nodes := range s.kept.Grid {
		slices = append(slices, Slice{t, nodes})
	}
	return slices
}
