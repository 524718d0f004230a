package march

import "github.com/corridor/corridor/grid"

// spanAt returns the span of a region at times[k], with its levels and the steps that meet there.
func spanAt(r grid.Region, times []float64, k int) grid.Span {
	span := r.Span(times[k])
	span.Breaks = r.Levels(times[k])
	if k > 0 {
		span.Before = times[k] - times[k-1]
	}
	if k+1 < len(times) {
		span.After = times[k+1] - times[k]
	}
	return span
}

// taper draws each cut of the span in to lo or hi, if that leaves half their distance as room.
func taper(s *grid.Span, lo, hi float64) {
	room := (hi - lo) / 2
	if !s.LoWall && lo > s.Lo && lo < s.Hi-room {
		s.Lo = lo
	}
	if !s.HiWall && hi < s.Hi && hi > s.Lo+room {
		s.Hi = hi
	}
}
