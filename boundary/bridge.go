package boundary

import "math"

// Bridge is one time step of a unit Brownian motion between two straight lines.
// An absent line has infinite ends.
type Bridge struct {
	Duration       float64
	Lower0, Lower1 float64 // the lower line at the start and at the end
	Upper0, Upper1 float64
}

// Image is one term, Sign·exp(Offset − Rate·(y − Anchor)), in the chance that a
// bridge to y stays inside. Multiplied by a Gaussian in y, it is another Gaussian.
type Image struct{ Sign, Offset, Rate, Anchor float64 }

// negligible is the exponent below which an image is lost in rounding.
const negligible = -38

// Images appends to dst the terms that, added to 1, give the chance that a bridge
// from x stays inside: one for each line, then the repeated reflections of Anderson
// (1960) for as long as they can matter.
func (b Bridge) Images(dst []Image, x float64) []Image {
	rate := 2 / b.Duration
	below, above := x-b.Lower0, b.Upper0-x
	if !math.IsInf(below, 0) {
		dst = append(dst, Image{-1, 0, rate * below, b.Lower1})
	}
	if !math.IsInf(above, 0) {
		dst = append(dst, Image{-1, 0, -rate * above, b.Upper1})
	}
	width0, width1 := b.Upper0-b.Lower0, b.Upper1-b.Lower1
	if math.IsInf(width0, 0) || !(width0 > 0 && width1 > 0) {
		return dst
	}
	for k := 1.0; k < 1e4; k++ {
		before := len(dst)
		for _, side := range [2]struct{ gap, inward, anchor float64 }{{below, 1, b.Lower1}, {above, -1, b.Upper1}} {
			// Each term is largest on the line it is anchored to.
			if offset := -rate * k * width1 * (k*width0 - side.gap); offset > negligible {
				dst = append(dst, Image{1, offset, side.inward * rate * k * width0, side.anchor})
			}
			if offset := -rate * k * width1 * (k*width0 + side.gap); offset > negligible {
				dst = append(dst, Image{-1, offset, side.inward * rate * (k*width0 + side.gap), side.anchor})
			}
		}
		if len(dst) == before {
			break
		}
	}
	return dst
}

// Survival returns the chance that a bridge from x to y stays between the lines.
func (b Bridge) Survival(x, y float64) float64 {
	if x <= b.Lower0 || x >= b.Upper0 || y <= b.Lower1 || y >= b.Upper1 {
		return 0
	}
	var buffer [6]Image
	chance := 1.0
	for _, image := range b.Images(buffer[:0], x) {
		if exponent := image.Offset - image.Rate*(y-image.Anchor); exponent > negligible {
			chance += image.Sign * math.Exp(exponent)
		}
	}
	return chance
}
