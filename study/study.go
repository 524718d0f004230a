// Package study measures how schemes converge, with [Run], and how a value or an error changes
// with a parameter, with [RunSweep]. Both return data, which package plots draws and their Write
// methods tabulate.
package study

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/safetext"
	"github.com/corridor/corridor/internal/textfile"
)

// FormatVersion is the version of a saved study.
const FormatVersion = 1

// Study is the outcome of running schemes over a range of n. Its JSON is study.json.
type Study struct {
	FormatVersion int `json:"format_version"`
	// Version is that of the program which ran it.
	Version string `json:"corridor_version"`
	Title   string `json:"title"`
	// Problem is the problem file as JSON. Run cannot know it, since a Problem holds Go
	// functions; a caller who has the file sets it.
	Problem json.RawMessage `json:"problem"`
	// Quantity is the Greek that stands in the place of the value, if any.
	Quantity greeks.Greek `json:"quantity,omitempty"`
	// Interrupted reports that the study was cancelled, and holds only the runs that had finished.
	Interrupted bool `json:"interrupted,omitempty"`
	// Reference is nil if the errors are differences between successive n.
	Reference *Reference `json:"reference"`
	Series    []Series   `json:"series"`
}

// Reference is the value that errors are measured from.
type Reference struct {
	Value Number `json:"value"`
	Imag  Number `json:"value_imag"`
	// Source is "user", or the scheme and tolerance that gave it.
	Source        string `json:"source"`
	ErrorEstimate Number `json:"error_estimate"`
}

// Series is one scheme's results.
type Series struct {
	Scheme string `json:"scheme"`
	// Order is p in error ≈ Constant·n⁻ᵖ, by least squares over FitFrom ≤ n ≤ FitTo. It is
	// negative if the scheme diverges and NaN if no power law fits.
	Order Number `json:"order"`
	// OrderLow and OrderHigh bound its 95% confidence interval.
	OrderLow  Number `json:"order_low"`
	OrderHigh Number `json:"order_high"`
	// Rate is c in error ≈ Constant·exp(−c·n), where that fits instead, and otherwise NaN.
	Rate     Number `json:"exponential_rate"`
	Constant Number `json:"constant"`
	FitFrom  int    `json:"fit_from"`
	FitTo    int    `json:"fit_to"`
	// Envelope reports that the errors are a sawtooth, and that the law is that of its peaks.
	Envelope bool `json:"envelope,omitempty"`
	// Note says why there is no law, where the errors show it.
	Note string `json:"note,omitempty"`
	// Replicates, if not 0, is the number of seeds over which each error is a root mean square.
	Replicates int `json:"replicates,omitempty"`
	// Reference, if not nil, replaces that of the study, which came from this very scheme.
	Reference *Reference `json:"reference,omitempty"`
	Points    []Point    `json:"points"`
}

// Point is one run. A number that it lacks is NaN.
type Point struct {
	// N is the resolution that the scheme used, which Boyle and Lau's tree may raise.
	N     int    `json:"n"`
	Value Number `json:"value"`
	Imag  Number `json:"value_imag"`
	// Error is the distance from the reference or, with none, from the next run.
	Error   Number `json:"error"`
	Seconds Number `json:"seconds"`
	// LocalOrder is the order between the run before and this one.
	LocalOrder Number `json:"local_order"`
	// MaxError and RMSError are norms of the error over the nodes of the surface.
	MaxError Number `json:"max_error"`
	RMSError Number `json:"rms_error"`
	// Failure says why the run has no value.
	Failure string `json:"failure,omitempty"`
}

// Number is a float64 that JSON shows as null when it is not finite.
type Number float64

var missing = Number(math.NaN())

// Known reports whether the number is finite.
func (n Number) Known() bool { return fault.Finite(float64(n)) }

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Known() {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(n), 'g', -1, 64), nil
}

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Number) UnmarshalJSON(data []byte) error {
	if n == nil {
		return fault.Invalid("", "cannot read a number into a nil pointer")
	}
	*n = missing
	return json.Unmarshal(data, (*float64)(n))
}

// Read opens a saved study.
func Read(r io.Reader) (*Study, error) {
	if r == nil {
		return nil, fault.Invalid("", "there is no study to read: the reader is nil")
	}
	data, err := io.ReadAll(io.LimitReader(textfile.Wide(r), 1<<28))
	var s Study
	if text := textfile.Legacy(data); err == nil {
		err = json.Unmarshal([]byte(text), &s)
		if misfit, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			err = fmt.Errorf("%s has a JSON %s, which does not belong there", cmp.Or(misfit.Field, "it"), misfit.Value)
		} else if err != nil {
			line, reason := textfile.JSONFlaw(text)
			err = fmt.Errorf("on line %d, %s", line+1, reason)
		}
	}
	switch {
	case s.FormatVersion > FormatVersion:
		return nil, fault.Invalid("format_version", "is %d, and this release reads up to %d; upgrade corridor", s.FormatVersion, FormatVersion)
	case err != nil:
		return nil, fault.Invalid("", "cannot read the study: %v", err)
	case s.FormatVersion < 1 || len(s.Series) == 0:
		return nil, fault.Invalid("", "this is not a saved study: it lacks format_version or series")
	}
	return &s, nil
}

// Summary words the convergence, as in "order 2.00 ± 0.01".
func (s Series) Summary() string {
	switch {
	case s.Note != "":
		return safetext.Line(s.Note)
	case s.Envelope && s.OrderLow.Known():
		return fmt.Sprintf("peaks of order %.2f ± %.2f", s.Order, (s.OrderHigh-s.OrderLow)/2)
	case s.Rate.Known():
		return fmt.Sprintf("exponential, a digit per %.3g of n", math.Ln10/float64(s.Rate))
	case s.OrderLow.Known():
		return fmt.Sprintf("order %.2f ± %.2f", s.Order, (s.OrderHigh-s.OrderLow)/2)
	case s.Order.Known():
		return fmt.Sprintf("order %.2f", s.Order)
	case !slices.ContainsFunc(s.Points, func(p Point) bool { return p.Failure == "" }):
		return "failed"
	case slices.ContainsFunc(s.Points, func(p Point) bool { return p.Error.Known() }) &&
		!slices.ContainsFunc(s.Points, func(p Point) bool { return p.Error > 1e-12*max(1, p.Value, -p.Value) }):
		return noteExact
	}
	return noteNoLaw
}
