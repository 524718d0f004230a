package boundary

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

// TimeAbove returns the expected time that a unit Brownian bridge from x to y of
// the given duration spends above zero. It is the integral in equation (11) of
// Liang and Borovkov (2023), here in closed form from the bridge's local time.
func TimeAbove(x, y, duration float64) float64 {
	if x+y > 0 {
		return duration - TimeAbove(-x, -y, duration)
	}
	root := math.Sqrt(duration)
	x, y = x/root, y/root
	travel := math.Abs(x) + math.Abs(y)
	mills := numeric.Mills(travel)
	return duration * math.Exp(-2*max(x*y, 0)) * ((1-travel*mills)/2 + max(x, y, 0)*mills)
}
