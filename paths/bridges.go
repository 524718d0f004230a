// Package paths samples conditioned Brownian paths: the bridge, the meander, the BES(3)
// bridge, and Brownian house-moving (Ishitani 2022), also between two curves. Paths
// stay inside between the sample times as well as at them.
//
// All randomness comes from the generator passed in, so a seed fixes the paths.
package paths

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/corridor/corridor/internal/fault"
)

func checkTimes(r *rand.Rand, dst, times []float64) error {
	if !usable(r) || len(times) < 2 || len(dst) != len(times) {
		return fault.Invalid("times", "needs two or more entries, with a dst of the same length and a generator")
	}
	for k := 1; k < len(times); k++ {
		if gap := times[k] - times[k-1]; !(gap > 0) || !fault.Finite(gap) {
			return fault.Invalid("times", "must be finite and increase, but entry %d is %g", k, times[k])
		}
	}
	return nil
}

// pull returns the share of the way to its end that a bridge goes in step k, and the
// standard deviation of that step.
func pull(times []float64, k int) (share, deviation float64) {
	dt := times[k] - times[k-1]
	share = dt / (times[len(times)-1] - times[k-1])
	return share, math.Sqrt(dt * (1 - share))
}

// Bridge fills dst with a Brownian bridge from one value to another, at the given times.
func Bridge(r *rand.Rand, dst, times []float64, from, to float64) error {
	if err := cmp.Or(checkTimes(r, dst, times), fault.Number("from", from), fault.Number("to", to)); err != nil {
		return err
	}
	dst[0], dst[len(dst)-1] = from, to
	for k := 1; k < len(dst)-1; k++ {
		share, deviation := pull(times, k)
		dst[k] = dst[k-1] + share*(to-dst[k-1]) + deviation*r.NormFloat64()
	}
	return nil
}

// BesselBridge fills dst with a BES(3) bridge: a Brownian bridge conditioned to stay
// positive. Either end may be 0. It is the length of a bridge in three dimensions.
func BesselBridge(r *rand.Rand, dst, times []float64, from, to float64) error {
	const largest = 1e150 // whose square is still finite
	err := cmp.Or(checkTimes(r, dst, times), fault.Within("from", from, 0, largest), fault.Within("to", to, 0, largest))
	if err != nil {
		return err
	}
	// Given its length, the end point has a von Mises-Fisher direction about the start.
	cos := 1.0
	if concentration := from * to / (times[len(times)-1] - times[0]); concentration > 0 {
		cos += math.Log1p(r.Float64()*math.Expm1(-2*concentration)) / concentration
	}
	point, end := [3]float64{from}, [3]float64{to * cos, to * math.Sqrt(max(0, 1-cos*cos))}
	dst[0], dst[len(dst)-1] = from, to
	for k := 1; k < len(dst)-1; k++ {
		share, deviation := pull(times, k)
		for i := range point {
			point[i] += share*(end[i]-point[i]) + deviation*r.NormFloat64()
		}
		dst[k] = math.Sqrt(point[0]*point[0] + point[1]*point[1] + point[2]*point[2])
	}
	return nil
}

// Meander fills dst with a Brownian meander: a path from 0 conditioned to stay
// positive. It is a BES(3) bridge to a Rayleigh end point.
func Meander(r *rand.Rand, dst, times []float64) error {
	if err := checkTimes(r, dst, times); err != nil {
		return err
	}
	return BesselBridge(r, dst, times, 0, math.Sqrt(2*(times[len(times)-1]-times[0])*r.ExpFloat64()))
}

// usable reports that a generator has a source, as one from rand.New does.
func usable(r *rand.Rand) bool { return r != nil && *r != (rand.Rand{}) }
