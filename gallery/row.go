package gallery

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// Kind says what a source prints for a row, and so how the row is judged.
type Kind int

const (
	// Number is judged to half a unit of its last printed digit.
	Number Kind = iota
	// Formula has no last digit, and is judged to seven decimals.
	Formula
	// Order is a rate of convergence or a slope. It holds only in the limit, so a fit at
	// finite n can support it but not confirm it. It is judged to one decimal.
	Order
)

const (
	formulaTolerance = 5e-8
	orderTolerance   = 0.05
)

// Row is one number of a paper.
type Row struct {
	Label                    string
	Printed, Ours, Tolerance float64
	Kind                     Kind
	// Text is a Number as it is printed, with its trailing zeros.
	Text string
	// Known is nil unless our value is known to differ.
	Known *Difference
}

// Difference is a known difference from a printed value.
type Difference struct {
	Reason string
	// Our value should be no further than Within from Expected.
	Expected, Within float64
}

// Agrees reports whether our value is within the tolerance of the printed one. It is
// false for a known difference.
func (r Row) Agrees() bool { return math.Abs(r.Ours-r.Printed) <= r.Tolerance }

// Check returns nil if the row agrees and is not marked, or differs just as it is known to.
func (r Row) Check() error {
	switch {
	case r.Known == nil && !r.Agrees():
		return fmt.Errorf("off by %.1e, which is not a known difference", r.Ours-r.Printed)
	case r.Known == nil:
		return nil
	case r.Agrees():
		return errors.New("marked as a difference, but it agrees")
	case !(math.Abs(r.Ours-r.Known.Expected) <= r.Known.Within):
		return fmt.Errorf("our value has moved from %.10g", r.Known.Expected)
	}
	return nil
}

// lastUnit returns one unit of the last digit. A number with no decimals, such as the 0 of
// an option that has knocked out, is exact.
func lastUnit(text string) float64 {
	_, decimals, found := strings.Cut(text, ".")
	if !found {
		return 0
	}
	return math.Pow10(-len(decimals))
}
