// Package reference is a plain, slow solver against which Corridor is checked. It imports nothing
// from the rest of the module, so that the two can share no mistake.
//
// Between events (monitoring dates, exercise dates, dividends and breaks of a coefficient in time)
// the value v(t, x) solves the backward equation
//
//	∂v/∂t + μ ∂v/∂x + ½σ² ∂²v/∂x² + λ(E v(t, x·e^J) − v) − V v + f = 0,
//
// or, under American exercise, its complementarity problem with the obstacle v ≥ payoff.
//
// The solver uses three-point differences on a fixed grid, with a node on each flat barrier and on each
// break of the data, and graded steps of the second-order backward differentiation formula (BDF2).
// A model with infinitely many jumps is instead carried from one event to the next by its characteristic
// function. Both have order 2. [Solve] halves the spacing and the steps until Richardson's extrapolation
// has settled, and reports an uncertainty that includes the truncation of the line.
//
// The coefficients must be bounded on bounded sets, the vol must be positive unless the model has infinitely
// many jumps, and continuously monitored boundaries must stay apart.
package reference
