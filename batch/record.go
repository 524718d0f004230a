package batch

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/problemfile"
)

// Record is the outcome of one problem.
type Record struct {
	ID, Title string
	// Line is where the problem stood in a batch, or 0.
	Line   int
	Result corridor.Result
	Greeks *greeks.Greeks
	// Params holds the derivative in each parameter, with Greeks.
	Params map[string]float64
	// Laws is nil unless the request names times.
	Laws *corridor.Passage
	// Inputs are the cells of a row that are copied to the output.
	Inputs []problemfile.Cell
	// Err is why there is no result or, if it matches [corridor.ErrTolerance], why the
	// result falls short.
	Err error
}

// Status returns the exit status of the command for an error: 0 for nil, 2 for invalid
// input, 3 for an unsupported problem, 4 for a missed tolerance and 1 for anything else.
func Status(err error) int {
	for i, kind := range []error{corridor.ErrInvalid, corridor.ErrUnsupported, corridor.ErrTolerance} {
		if errors.Is(err, kind) {
			return i + 2
		}
	}
	if err != nil {
		return 1
	}
	return 0
}

// Solved reports whether the record has a value.
func (r Record) Solved() bool { return r.Err == nil || errors.Is(r.Err, corridor.ErrTolerance) }

func (r Record) warnings() []string {
	if r.Err != nil {
		return append(slices.Clone(r.Result.Warnings), r.Err.Error())
	}
	return r.Result.Warnings
}

// formatNumber returns "" for a number that is not finite.
func formatNumber(v float64) string {
	switch {
	case !fault.Finite(v):
		return ""
	case v == math.Trunc(v) && math.Abs(v) < 1e15:
		return strconv.FormatInt(int64(v), 10)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
