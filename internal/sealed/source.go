package sealed

// Source is what the built-in kernels may ask of a kernel.Source, beyond what a release promises.
type Source interface {
	// Calendar returns the time that a time on the clock stands for.
	Calendar(clock float64) float64
	// Discount returns the factor from a calendar time to 0 that is folded into all that is paid.
	Discount(calendar float64) float64
	// ExtraCost is what the coefficients cost at one node in a step, which the loop adds to Plan.Cost.
	ExtraCost() float64
	// ChargeAhead counts the work of a step before it is taken, and returns an error if the call cannot afford it.
	ChargeAhead(nanoseconds float64) error
}
