package exact

import "math"

// strip is the region of a standard Brownian motion between two parallel lines, ends[side] + slope·clock. An absent
// line is infinite. Its laws are series of images or of eigenfunctions (Borodin and Salminen 2002), whichever is short.
type strip struct {
	ends  [2]float64
	slope float64
}

var wholeLine = strip{ends: [2]float64{-inf, inf}}

// seriesTerms leaves a tail below 1e-30 of either series, given that they change over at clock = width²/2.
const seriesTerms = 5

// from returns the strip as a path at w sees it once the clock shows the given time.
func (s strip) from(clock, w float64) strip {
	shift := s.slope*clock - w
	return strip{[2]float64{s.ends[0] + shift, s.ends[1] + shift}, s.slope}
}

func (s strip) holdsOrigin() bool { return s.ends[0] < 0 && 0 < s.ends[1] }

// bridge returns the chances that a Brownian bridge from 0 to y stays inside and that it leaves, each with its digits.
func (s strip) bridge(clock, y float64) (stay, leave float64) {
	lo, hi := s.ends[0], s.ends[1]
	y -= s.slope * clock
	if y <= lo || y >= hi {
		return 0, 1
	}
	width := hi - lo
	if clock > width*width/2 {
		for n := 1.0; n <= seriesTerms; n++ {
			k := n * math.Pi / width
			stay += math.Sin(-k*lo) * math.Sin(k*(y-lo)) * math.Exp(-k*k*clock/2)
		}
		stay *= 2 / width / gaussian(y, clock)
		return stay, 1 - stay
	}
	image := func(mirror float64) float64 { return -2 * mirror * (mirror - y) / clock }
	near, others := max(image(lo), image(hi)), math.Exp(min(image(lo), image(hi)))
	for n := 1.0; n <= seriesTerms && width < inf; n++ {
		others += math.Exp(image(hi+n*width)) + math.Exp(image(lo-n*width))
		others -= math.Exp(image(n*width)) + math.Exp(image(-n*width))
	}
	return -math.Expm1(near) - others, math.Exp(near) + others
}

// exitDensity is that of the time on the clock at which the path leaves through a side.
func (s strip) exitDensity(through side, clock float64) (sum float64) {
	gap, width := math.Abs(s.ends[through]), s.ends[1]-s.ends[0]
	if gap == inf || clock <= 0 {
		return 0
	}
	tilt := -s.slope * (s.ends[through] + s.slope*clock/2) // Girsanov's factor, in logarithms
	if clock > width*width/2 {
		for n := 1.0; n <= seriesTerms; n++ {
			k := n * math.Pi / width
			sum += k / width * math.Sin(k*gap) * math.Exp(tilt-k*k*clock/2)
		}
		return sum
	}
	passage := func(gap float64) float64 { return gap * math.Exp(tilt-gap*gap/(2*clock)) }
	sum = passage(gap)
	for n := 1.0; n <= seriesTerms && width < inf; n++ {
		sum += passage(gap+2*n*width) + passage(gap-2*n*width)
	}
	return sum / (clock * math.Sqrt(2*math.Pi*clock))
}

// expect is the mean of f at the end of the paths that stay inside, or with knockIn of those that do not.
func (s strip) expect(f func(y float64) float64, clock float64, knockIn bool, kinks []float64) Truth {
	lo, hi := s.ends[0]+s.slope*clock, s.ends[1]+s.slope*clock
	// The bridge's chances turn within clock/gap of a line, which is a thin layer if the line is far.
	for i, end := range []float64{lo, hi} {
		layer := clock / math.Abs(s.ends[i])
		kinks = append(kinks[:len(kinks):len(kinks)], end, end-layer, end+layer, end-8*layer, end+8*layer)
	}
	if knockIn {
		lo, hi = -inf, inf
	}
	return againstGaussian(func(y float64) float64 {
		stay, leave := s.bridge(clock, y)
		if knockIn {
			return leave * f(y)
		}
		return stay * f(y)
	}, 0, clock, lo, hi, kinks)
}

func (s strip) survival(clock float64) Truth {
	return s.expect(func(float64) float64 { return 1 }, clock, false, nil)
}

func (s strip) exit(through side, clock float64) Truth {
	return integrate(func(c float64) float64 { return s.exitDensity(through, c) }, graded(clock))
}
