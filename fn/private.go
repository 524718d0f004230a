package fn

import "github.com/corridor/corridor/internal/sealed"

// Private is for the packages of this module alone.
func (f Func) Private(sealed.Key) private { return private{f} }

// private has the methods of a Func that no release promises.
type private struct{ Func }
