// Package sealed keeps an exported interface for this module to implement, so that a later
// release can add methods to it.
package sealed

// Interface is embedded in such an interface.
type Interface interface{ sealed() }

// Mark is embedded in its implementations.
type Mark struct{}

func (Mark) sealed() {}
