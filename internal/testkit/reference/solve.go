package reference

import (
	"errors"
	"math"
	"math/cmplx"
)

// Options says how hard to work.
type Options struct {
	// Tol asks for an uncertainty of at most Tol·max(1, |value|).
	Tol float64
	// Work bounds the cost of the finest grid in node updates, of which a core makes some 50 million in a second.
	Work float64
	// Grids is the least number of grids to use, as far as Work allows. There are always at least four.
	Grids int
}

// Result is the outcome of a solve. It may fall short of the tolerance, which its uncertainty then shows.
type Result struct {
	Value complex128
	// Uncertainty estimates a bound on the absolute error.
	Uncertainty float64
	// Levels holds the value on each grid before extrapolation, coarsest first.
	Levels []complex128
}

const (
	// fewestGrids give three extrapolated values, and so two differences between them.
	fewestGrids = 4
	// americanGrids are used if the work allows, since four grids too often agree by chance on a free boundary.
	americanGrids = 5
	// mostGrids bounds the memory of a solve whose work grows slowly.
	mostGrids = 12
	// rounding is the relative uncertainty that is added for rounding errors.
	rounding = 1e-10
)

// Solve returns the value of p. It first widens the truncation of the line until the value on a coarse grid no
// longer depends on it. It then halves the spacing and the time steps until the uncertainty meets the tolerance,
// or the next grid would take too much work. A value that is not finite is an error.
func Solve(p Problem, o Options) (Result, error) {
	err := p.check()
	if err != nil {
		return Result{}, err
	}
	reduced, err := p.withoutTrigger()
	if err != nil {
		return Result{}, err
	}
	parts := sum(reduced.withoutOccupation())
	reach, truncation, err := parts.truncate(o.Tol)
	if err != nil {
		return Result{}, err
	}
	if p.American {
		o.Grids = max(o.Grids, americanGrids)
	}
	var result Result
	previousWork := 0.0
	for level := range mostGrids {
		value, work, err := parts.value(resolution{level: level, reach: reach})
		if err != nil {
			return Result{}, err
		}
		result.Levels = append(result.Levels, value)
		nextWork := work * work / previousWork
		previousWork = work
		if len(result.Levels) < fewestGrids {
			continue
		}
		result.Value, result.Uncertainty = extrapolate(result.Levels)
		scale := max(1, cmplx.Abs(result.Value))
		result.Uncertainty += truncation + rounding*scale
		settled := result.Uncertainty <= o.Tol*scale && len(result.Levels) >= o.Grids
		if settled || nextWork > o.Work {
			break
		}
	}
	return result, nil
}

// extrapolate returns Richardson's extrapolation of order 2 from the two finest levels, and its uncertainty.
//
// Twice the last change of the extrapolated value bounds its error if that falls at least like the spacing to the
// power 0.6. A free boundary leaves an irregular error of order 2, so that two values can agree by chance.
// The change before the last, scaled to the finest grid at that order, guards against this.
func extrapolate(levels []complex128) (value complex128, uncertainty float64) {
	richardson := func(level int) complex128 {
		return levels[level] + (levels[level]-levels[level-1])/3
	}
	finest := len(levels) - 1
	value = richardson(finest)
	lastChange := cmplx.Abs(value - richardson(finest-1))
	changeBefore := cmplx.Abs(richardson(finest-1) - richardson(finest-2))
	return value, max(2*lastChange, changeBefore/4)
}

// sum is a list of problems whose values are added.
type sum []*Problem

func (parts sum) value(r resolution) (total complex128, totalWork float64, err error) {
	for _, part := range parts {
		value, work, err := part.march(r)
		if err != nil {
			return 0, 0, err
		}
		total += value
		totalWork += work
	}
	if cmplx.IsNaN(total) || cmplx.IsInf(total) {
		return 0, 0, errors.New("reference: the value is not finite")
	}
	return total, totalWork, nil
}

const (
	// widening is the factor between two reaches that are compared.
	widening = 1.5
	// mostWidenings bounds the search for a reach.
	mostWidenings = 9
	// truncationShare is the share of the tolerance that the truncation may take.
	truncationShare = 0.01
	// truncationLevel is the grid on which reaches are compared.
	truncationLevel = 0
	// truncationSafety allows for that grid misjudging the tails, and for what lies beyond the longer reach.
	truncationSafety = 3
)

// truncate returns a reach at which the truncation hardly matters, and a bound on the error that it leaves.
// Grids of two reaches share their nodes, so that their values differ by the truncation alone.
func (parts sum) truncate(tol float64) (reach, bound float64, err error) {
	reach = 1
	narrow, _, err := parts.value(resolution{level: truncationLevel, reach: reach})
	if err != nil {
		return 0, 0, err
	}
	for range mostWidenings {
		wide, _, err := parts.value(resolution{level: truncationLevel, reach: reach * widening})
		if err != nil {
			return 0, 0, err
		}
		bound = truncationSafety * cmplx.Abs(wide-narrow)
		if bound <= math.Max(truncationShare*tol, rounding)*max(1, cmplx.Abs(wide)) {
			return reach, bound, nil
		}
		reach *= widening
		narrow = wide
	}
	return 0, 0, errors.New("reference: the value does not settle as the line is widened, and may be infinite")
}
