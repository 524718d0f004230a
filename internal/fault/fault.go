// Package fault holds the three kinds of error that callers tell apart, so that
// packages below the core can raise them too.
package fault

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
)

// The root package exports these under the same names.
var (
	ErrInvalid     = errors.New("invalid input")
	ErrUnsupported = errors.New("unsupported problem")
	ErrTolerance   = errors.New("tolerance not reached")
	ErrInfinite    = fmt.Errorf("%w: the expectation is infinite", ErrUnsupported)
)

// Error is one of the three kinds with its explanation.
type Error struct {
	Kind error
	// Key is the problem-file key at fault, if one is; a reader turns it into a line number.
	Key    string
	Reason string
}

func (e *Error) Error() string {
	if e.Key == "" {
		return e.Reason
	}
	return e.Key + ": " + e.Reason
}

func (e *Error) Unwrap() error { return e.Kind }

// Invalid reports a mistake in the input named key.
func Invalid(key, format string, args ...any) error {
	return &Error{ErrInvalid, key, fmt.Sprintf(format, args...)}
}

// Unsupported reports a valid problem that a method cannot take.
func Unsupported(format string, args ...any) error {
	return &Error{ErrUnsupported, "", fmt.Sprintf(format, args...)}
}

// Infinite reports an expectation that has no finite value.
func Infinite(format string, args ...any) error {
	return &Error{ErrInfinite, "", fmt.Sprintf(format, args...)}
}

// Declined reports a refusal that another method need not share.
func Declined(err error) bool { return errors.Is(err, ErrUnsupported) && !errors.Is(err, ErrInfinite) }

// Tolerance reports a result that is less accurate than was asked.
func Tolerance(format string, args ...any) error {
	return &Error{ErrTolerance, "", fmt.Sprintf(format, args...)}
}

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Positive returns an error unless v is finite and above zero.
func Positive(key string, v float64) error {
	if v > 0 && Finite(v) {
		return nil
	}
	return Invalid(key, "is %g; it must be a positive number", v)
}

// Within returns an error unless v is finite and lies in [lo, hi].
func Within(key string, v, lo, hi float64) error {
	switch {
	case !Finite(v):
		return Invalid(key, "is %g; it must be a finite number", v)
	case v < lo && math.IsInf(hi, 1):
		return Invalid(key, "is %g; it must be at least %g", v, lo)
	case v < lo || v > hi:
		return Invalid(key, "is %g; it must lie between %g and %g", v, lo, hi)
	}
	return nil
}

// Number returns an error unless v is finite.
func Number(key string, v float64) error { return Within(key, v, math.Inf(-1), math.Inf(1)) }

// Latch keeps the first error met inside a numerical loop that cannot return one.
type Latch struct{ err error }

// Fail records err unless an earlier error is held.
func (l *Latch) Fail(err error) {
	if l.err == nil {
		l.err = err
	}
}

// Err returns the first error recorded.
func (l *Latch) Err() error { return l.err }

// Check returns v, the value of the formula key at (t, x), and records an error
// if it is not finite. A NaN for t or x leaves that variable out of the message.
func (l *Latch) Check(key string, v, t, x float64) float64 {
	if !Finite(v) && l.err == nil {
		l.err = Invalid(key, "is %g%s; it must be finite wherever the process can go", v, Place(t, x))
	}
	return v
}

// Place words a point for a message, leaving out a coordinate that is NaN.
func Place(t, x float64) string {
	if t < 1e-100 {
		t = 0
	}
	switch {
	case math.IsNaN(t) && math.IsNaN(x):
		return ""
	case math.IsNaN(x):
		return fmt.Sprintf(" at t = %.6g", t)
	case math.IsNaN(t):
		return fmt.Sprintf(" at x = %.6g", x)
	}
	return fmt.Sprintf(" at t = %.6g, x = %.6g", t, x)
}

// Count returns an error unless least ≤ n ≤ limit.
func Count(key string, n, least, limit int) error {
	if n < least || n > limit {
		return Invalid(key, "is %d; it must lie between %d and the limit of %d", n, least, limit)
	}
	return nil
}

// Unreadable words the error of opening or reading an input, without the name of the system call.
func Unreadable(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return Invalid("", "cannot read %s: %v", path, err)
}
