package crosscheck

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"time"

	"github.com/corridor/corridor"
)

// Outcome classifies a comparison. The error of the product is its distance from the reference,
// less the uncertainty of the reference.
type Outcome string

// The outcomes.
const (
	Agreed         Outcome = "agreed"
	Wrong          Outcome = "wrong"           // status 0, and the error is above the tolerance
	Underestimated Outcome = "underestimated"  // status 0, and the error is above three times the estimate
	Short          Outcome = "short"           // status 4, with an estimate that covers the error
	ShortAndWrong  Outcome = "short-and-wrong" // status 4, and the error is above three times the estimate
	Refused        Outcome = "refused"         // status 3
	TimedOut       Outcome = "timed-out"
	Failed         Outcome = "failed"       // status 1 or 2, or a panic
	Uncertain      Outcome = "uncertain"    // status 0, but the reference is too uncertain to confirm it
	NoReference    Outcome = "no-reference" // the reference failed
)

var outcomes = []Outcome{
	Agreed, Wrong, Underestimated, Short, ShortAndWrong, Refused, TimedOut, Failed, Uncertain, NoReference,
}

// IsFault reports whether the outcome shows a mistake, in the product or in this kit.
func (o Outcome) IsFault() bool {
	return o == Wrong || o == Underestimated || o == ShortAndWrong || o == Failed || o == NoReference
}

func outcomeOfError(err error) Outcome {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return TimedOut
	case errors.Is(err, corridor.ErrUnsupported):
		return Refused
	}
	return Failed
}

// Verdict is the result of one comparison.
type Verdict struct {
	Case    Case
	Tol     float64
	Outcome Outcome
	Got     corridor.Result
	// Err is the error of the product or, for NoReference, that of the reference.
	Err error
	// Want is the zero Value if the product gave no number.
	Want Value
	// Rounds is the number of times that the reference was refined.
	Rounds                     int
	ProductTime, ReferenceTime time.Duration
}

const (
	// estimateSlack is how many times its estimate the error of the product may be.
	estimateSlack = 3
	// uncertainAbove is the uncertainty, in tolerances, above which an agreement says too little.
	uncertainAbove = 10
)

// gap returns the distance between the product and the reference.
func (v Verdict) gap() float64 {
	return cmplx.Abs(complex(v.Got.Value, v.Got.Imag) - v.Want.complex())
}

// tolerated returns the error that the status of the product allows.
func (v Verdict) tolerated() float64 {
	if v.Err != nil {
		return math.Inf(1)
	}
	return v.Tol * v.Want.scale()
}

// estimated returns the error that the estimate of the product allows, which is any if it gave none.
func (v Verdict) estimated() float64 {
	if math.IsNaN(v.Got.ErrorEstimate) {
		return math.Inf(1)
	}
	return estimateSlack * v.Got.ErrorEstimate
}

// doubtful reports whether a finer reference could change the verdict, or should confirm a fault.
func (v Verdict) doubtful() bool {
	tooUncertain := v.Err == nil && v.Rounds == 0 && v.Want.Uncertainty > uncertainAbove*v.tolerated()
	nearlyWrong := v.gap() > min(v.tolerated(), v.estimated()+v.Want.Uncertainty/2)
	// One refinement confirms a gap that is far beyond the uncertainty.
	const clearly = 30
	confirmed := v.Rounds > 0 && v.gap() > min(v.tolerated(), v.estimated())+clearly*v.Want.Uncertainty
	return tooUncertain || nearlyWrong && !confirmed
}

// judge returns the outcome when both the product and the reference gave a number. A NaN is wrong.
func (v Verdict) judge() Outcome {
	excess := v.gap() - v.Want.Uncertainty
	switch {
	case v.Err != nil && excess <= v.estimated():
		return Short
	case v.Err != nil:
		return ShortAndWrong
	case !(excess <= v.tolerated()):
		return Wrong
	case excess > v.estimated():
		return Underestimated
	case v.Want.Uncertainty > uncertainAbove*v.tolerated():
		return Uncertain
	}
	return Agreed
}

// String describes the verdict on one line, which ends with the problem.
func (v Verdict) String() string {
	var line strings.Builder
	fmt.Fprintf(&line, "%s seed=%d", v.Outcome, v.Case.Seed)
	if v.Want.Grids > 0 {
		fmt.Fprintf(&line, " scheme=%s got=%s estimate=%.2g want=%s uncertainty=%.2g gap=%.2g", v.Got.Scheme,
			format(v.Got.Value, v.Got.Imag), v.Got.ErrorEstimate,
			format(v.Want.Real, v.Want.Imag), v.Want.Uncertainty, v.gap())
	} else {
		fmt.Fprintf(&line, " error=%q", v.Err)
	}
	fmt.Fprintf(&line, " product=%.2fs reference=%.2fs", v.ProductTime.Seconds(), v.ReferenceTime.Seconds())
	fmt.Fprintf(&line, " features=%s %s", strings.Join(v.Case.Features, ","), v.Case.JSON)
	return line.String()
}

func format(re, im float64) string {
	if im == 0 {
		return fmt.Sprintf("%.11g", re)
	}
	return fmt.Sprintf("%.11g%+.11gi", re, im)
}
