package spectral

import "math"

// frontier is an end of an interval in which the holder stops. At an infinite y, the interval reaches the end of the domain.
type frontier struct {
	y    float64
	sign float64 // the way out of the interval
	// pin is 1 more than the number of the claim's break that holds it, or 0.
	pin int
	// wary counts the steps for which it must still keep well clear of the break of the data at origin. So soon after
	// a break, the slope is all ripples, and too near costs far more than too far.
	wary   int
	origin float64
	// born is when it appeared, and past has its latest places, at the roots of its age.
	born       float64
	past       [8][2]float64
	remembered int
}

// haven is an interval in which the holder stops.
type haven [2]frontier

func newHaven(t, lo, hi float64) haven {
	return haven{{y: lo, sign: -1, born: t}, {y: hi, sign: 1, born: t}}
}

func (f *frontier) free() bool { return f.pin == 0 && !math.IsInf(f.y, 0) }

func (f *frontier) renew(t, y float64) { *f = frontier{y: y, sign: f.sign, born: t} }

// sweepTo renews a frontier that is in the midst of a fast sweep, which has gone on for about so long.
func (f *frontier) sweepTo(t, y, age float64) {
	f.renew(t+age, y)
	f.moveTo(t, y)
}

func (f *frontier) moveTo(t, y float64) {
	copy(f.past[1:], f.past[:])
	f.y, f.past[0], f.remembered = y, [2]float64{math.Sqrt(f.born - t), y}, min(f.remembered+1, len(f.past))
}

// course is a polynomial in the root of the age.
type course struct {
	born      float64
	roots, ys [5]float64
	count     int
}

// course returns the curve through the past places, for a step that ends at t. It leaves out those whose
// errors it would magnify: for being too old, or too close together.
func (f *frontier) course(t float64) course {
	c, root := course{born: f.born}, math.Sqrt(f.born-t)
	for _, place := range f.past[:f.remembered] {
		if c.count == 0 || c.count < 4 && (place[0] > root/4 || c.count == 1) && c.roots[c.count-1]-place[0] > 0.3*(root-c.roots[0]) {
			c.roots[c.count], c.ys[c.count] = place[0], place[1]
			c.count++
		}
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
	return c.ys[0] + y
}

// guess returns where the frontier will be at an earlier time. A curve that swerves is not followed.
func (f *frontier) guess(t, dt float64) float64 {
	c := f.course(t)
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

// path is a cubic in time through one step. The step could not follow a root so exactly that the claim, which is
// far larger than the gain from stopping, would keep its digits.
type path struct {
	t0, dt      float64
	differences [4]float64
}

var pathShares = [4]float64{0, 1, 0.25, 0.75}

// pathTo returns the path that ends the step at a target.
func (f *frontier) pathTo(target, t0, t1 float64, limits [2]float64) path {
	c := f.course(t0)
	// An old place must not throw it far from both its ends.
	if c.add(t0, target); c.count > 2 && math.Abs(c.at((t0+t1)/2)-(target+f.y)/2) > math.Abs(target-f.y)/2+0.05*math.Sqrt(t1-t0) {
		c.count = 1
		c.add(t0, target)
	}
	p := path{t0: t0, dt: t1 - t0}
	for i, share := range pathShares {
		p.differences[i] = min(max(c.at(t0+share*p.dt), limits[0]), limits[1])
		for j := range i {
			p.differences[i] = (p.differences[i] - p.differences[j]) / (share - pathShares[j])
		}
	}
	return p
}

func (p *path) at(t float64) float64 {
	share, d := (t-p.t0)/p.dt, &p.differences
	return d[0] + share*(d[1]+(share-pathShares[1])*(d[2]+(share-pathShares[2])*d[3]))
}
