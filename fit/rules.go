package fit

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/corridor/corridor/internal/numeric"
)

// OBrienFleming returns the part of a one-sided level alpha that is spent by the given share of the information, in
// the form of Lan and DeMets (1983) that imitates O'Brien and Fleming's boundary. A two-sided test spends it on each side
// with half its level.
func OBrienFleming(alpha, share float64) float64 {
	if !(alpha > 0 && alpha < 1) {
		return math.NaN()
	}
	return 2 * numeric.CDF(distuv.UnitNormal.Quantile(alpha/2)/math.Sqrt(share))
}

// Pocock is [OBrienFleming] for the form that imitates Pocock's boundary.
func Pocock(alpha, share float64) float64 { return alpha * math.Log1p((math.E-1)*share) }
