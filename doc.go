// Package corridor computes the expectation of a diffusion that must stay between
// two curves:
//
//	E[ exp(−∫₀ᵀ V(t, Xₜ) dt) · payoff(X_T) ; lower(t) < Xₜ < upper(t) ] + rebates.
//
// State a [Problem], pick a [Scheme] and call [Solve]. Package schemes has the
// automatic choice and the schemes by name; package study measures how they converge.
//
// To add a time-stepping method, see package [kernel]; to add a model, [process.Model].
package corridor
