package spectral

import "math"

// frontier is an end of an interval in which the holder stops. At an infinite y, the interval reaches the end of the domain.
type frontier struct {
	y    float64
	sign float64 // the way out of the interval
	// pin is 1 more than the number of the claim's break that holds it, or 0.
	pin int
	// born is when it appeared, and past has its latest places, at the roots of its age.
	born       float64
	past       [4][2]float64
	remembered int
}

// haven is an interval in which the holder stops.
type haven [2]frontier

func newHaven(t, lo, hi float64) haven {
	return haven{{y: lo, sign: -1, born: t}, {y: hi, sign: 1, born: t}}
}

func (f *frontier) free() bool { return f.pin == 0 && !math.IsInf(f.y, 0) }

func (f *frontier) renew(t, y float64) { *f = frontier{y: y, sign: f.sign, born: t} }

func (f *frontier) moveTo(t, y float64) {
	copy(f.past[1:], f.past[:])
	f.y, f.past[0], f.remembered = y, [2]float64{math.Sqrt(f.born - t), y}, min(f.remembered+1, len(f.past))
}

// course is a polynomial in the root of the age.
type course struct {
	born        float64
	roots, ys   [5]float64
	count       int
	least, most float64
}

// course returns the curve through the past places.
func (f *frontier) course() course {
	c := course{born: f.born, count: f.remembered, least: math.Inf(-1), most: math.Inf(1)}
	for i, place := range f.past[:f.remembered] {
		c.roots[i], c.ys[i] = place[0], place[1]
	}
	return c
}

func (c *course) add(t, y float64) {
	c.roots[c.count], c.ys[c.count] = math.Sqrt(c.born-t), y
	c.count++
}

func (c *course) at(t float64) (y float64) {
	root := math.Sqrt(max(c.born-t, 0))
	for i, own := range c.roots[:c.count] {
		term := c.ys[i] - c.ys[0]
		for j, other := range c.roots[:c.count] {
			if j != i {
				term *= (root - other) / (own - other)
			}
		}
		y += term
	}
	return min(max(c.ys[0]+y, c.least), c.most)
}

// guess returns where the frontier will be at an earlier time. A curve that swerves is not followed.
func (f *frontier) guess(t, dt float64) float64 {
	c := f.course()
	switch c.count {
	case 0:
		return f.y - f.sign*0.6*math.Sqrt(dt)
	case 1:
		return f.y
	}
	curved := c.at(t)
	c.count = 2
	straight := c.at(t)
	if math.Abs(curved-straight) > math.Abs(straight-f.y)/2+0.05*math.Sqrt(dt) {
		return straight
	}
	return curved
}
