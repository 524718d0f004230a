package corridor

import "github.com/corridor/corridor/internal/fault"

// Errors from every package of the module match one of these with [errors.Is],
// unless they come from the context or the file system.
var (
	// ErrInvalid marks a mistake in the input. The message names the key.
	ErrInvalid = fault.ErrInvalid
	// ErrUnsupported marks a valid problem that the scheme cannot take.
	ErrUnsupported = fault.ErrUnsupported
	// ErrInfinite marks an endless problem whose expectation is infinite. It also matches ErrUnsupported.
	ErrInfinite = fault.ErrInfinite
	// ErrTolerance comes with a usable Result whose estimate exceeds the tolerance.
	ErrTolerance = fault.ErrTolerance
)

// Limits on the size of a request. Package grid limits the nodes on one slice.
const (
	MaxDates = 100_000
	MaxN     = 1 << 30
)
