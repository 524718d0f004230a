// Package analytic holds closed forms, as plain functions and as a [Scheme], and the
// classical approximations, as schemes that a study can plot.
//
// The functions on a [Market] price the standard contracts. Scheme recognises any
// problem whose killed density is known (no boundary, straight lines in the
// coordinates of [process.Unit], Daniels' curves, occupation times) and integrates the
// payoff and rebates against that density, so they may be any formula. Its values keep
// their relative accuracy however small they are.
//
// Sources: Hörfelt (2000), chapters 3 and 4; Kwok's notes on barrier derivatives,
// sections 1.1 to 1.6; Linetsky (1999).
package analytic
