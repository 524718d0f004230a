package markovchain

import (
	"math"

	"github.com/corridor/corridor/internal/simd"
)

// sweep sums a vector of neighbouring rows, from row number lo, over evenly spaced
// sources. It declines rows that lie far apart or need more than one image a wall.
func (s *stepper) sweep(dst []float64, lo int, weighted []float64) bool {
	targets, bridge := s.targets[lo:lo+len(dst)], &s.bridge
	free, norms, widest := &s.free, &s.norms, s.setLanes(lo, targets)
	first, last, reach := free[0][0], free[0][simd.Lanes-1], s.reach*widest
	step := s.spacing
	if !(last >= first && last-first < 8*widest && step < 2*widest) || !s.NoBridge && s.crossesTwice(targets, first, last, reach) {
		return false
	}
	// sum adds up the bells in the lanes over the sources numbered from one to another.
	sum := func(bells *simd.Bells, from, to int) {
		middle := min(max(s.nearest((bells[0][0]+bells[0][simd.Lanes-1])/2), from), to)
		bells.Sweep(&s.sums, weighted[from:to+1], middle-from, s.from.Nodes[middle], step)
	}
	lowest, highest := s.nearest(first-reach), s.nearest(last+reach)
	sum(free, lowest, highest)
	for k := range dst {
		dst[k] = norms[k] * s.sums[k]
	}
	for side := 0; side < 2 && !s.NoBridge; side++ {
		start, end, inward, x, mean := bridge.Lower0, bridge.Lower1, 1.0, targets[0], first
		if side == 1 {
			start, end, inward, x, mean = bridge.Upper0, bridge.Upper1, -1, targets[len(dst)-1], last
		}
		if inward*(x-start) > reach && inward*(mean-end) > reach {
			continue
		}
		// This is gaussstep.Reflect for each lane, without its divisions.
		s.mirrored[1] = free[1]
		for lane, steepness := 0, 2/bridge.Duration; lane < simd.Lanes; lane++ {
			rate := steepness * (targets[min(lane, len(dst)-1)] - start)
			shift := rate * s.variances[lane]
			s.mirrored[0][lane], s.mirrored[2][lane] = free[0][lane]-shift, rate*(shift/2-(free[0][lane]-end))
		}
		// The nearest row's image reaches furthest in.
		image := s.mirrored[0][side*(simd.Lanes-1)]
		if inward*(image-end) < 0 {
			image = end
		}
		if limit := min(max(s.nearest(image+inward*reach), lowest), highest); side == 0 {
			sum(&s.mirrored, lowest, limit)
		} else {
			sum(&s.mirrored, limit, highest)
		}
		for k := range dst {
			dst[k] -= norms[k] * s.sums[k]
		}
	}
	return true
}

// setLanes loads the rows' Gaussians, and returns the largest standard deviation.
// Spare lanes repeat the last row.
func (s *stepper) setLanes(lo int, targets []float64) (widest float64) {
	if s.moments.targets == nil && s.free[1][0] == s.moments.inverse*s.moments.inverse/2 {
		// Only the means differ from the rows before.
		for lane := range simd.Lanes {
			s.free[0][lane] = targets[min(lane, len(targets)-1)] + s.moments.shift
		}
		return s.moments.deviation
	}
	for lane := range simd.Lanes {
		k := min(lane, len(targets)-1)
		mean, deviation, inverse := s.moments.of(lo+k, targets[k])
		s.free.Set(lane, simd.Bell{Mean: mean, Scale: inverse * inverse / 2})
		s.norms[lane], s.variances[lane], widest = inverse*(1/math.Sqrt2/math.SqrtPi), deviation*deviation, max(widest, deviation)
	}
	return widest
}

// nearest returns the number of the evenly spaced source nearest y.
func (s *stepper) nearest(y float64) int {
	position := (y-s.from.Lo)*s.density + 0.5
	if position >= float64(s.count) {
		return s.count - 1
	}
	if position > 0 {
		return int(position)
	}
	return 0
}

// crossesTwice reports whether a path of these rows could touch both walls in one step.
func (s *stepper) crossesTwice(targets []float64, first, last, reach float64) bool {
	b := &s.bridge
	if b.Upper0-b.Lower0 > reach && b.Upper1-b.Lower1 > reach {
		return false
	}
	width := min(b.Upper0-b.Lower0, b.Upper1-b.Lower1)
	return width+min(targets[0]-b.Lower0, first-b.Lower1, b.Upper0-targets[len(targets)-1], b.Upper1-last) < reach
}
