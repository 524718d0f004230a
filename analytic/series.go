package analytic

import "math"

// The series here give logarithms of chances. Each factors out its largest term and runs until the rest are
// negligible beside that one, so a chance keeps its digits however small it is.

// negligible is the exponent of a term that is lost in rounding beside the first.
const negligible = -45

// gaps holds the distances of a bridge from two lines, at its start and at its end.
type gaps struct {
	duration     float64
	near0, near1 float64 // from the line that is nearer at the start
	far0, far1   float64
}

func (s Strip) gaps(t, y float64) gaps {
	g := gaps{t, -s.Lower.Level, y - s.Lower.at(t), s.Upper.Level, s.Upper.at(t) - y}
	if g.far0 < g.near0 {
		return gaps{t, g.far0, g.far1, g.near0, g.near1}
	}
	return g
}

func (g gaps) endsOutside() bool { return g.near1 <= 0 || g.far1 <= 0 }

// crossing is the log of the chance that a bridge crosses a line at these distances from its ends.
func (g gaps) crossing(start, end float64) float64 { return -2 * start * end / g.duration }

// logSurvival returns the log of the chance that a bridge from 0 to y stays inside until t. It sums images or
// eigenfunctions, whichever converge faster.
func (s Strip) logSurvival(t, y float64) float64 {
	g := s.gaps(t, y)
	switch crowding := s.crowding(t); {
	case g.endsOutside():
		return math.Inf(-1)
	case crowding > 1:
		return g.logSurvivalByModes(crowding)
	}
	return math.Log(g.survivalByImages())
}

// survivalByImages pairs each image with its reflection in the nearer line, so that a start close to that line
// loses no digits.
func (g gaps) survivalByImages() float64 {
	paired := func(end float64) float64 { return -math.Expm1(g.crossing(g.near0, end)) }
	chance := paired(g.near1)
	if math.IsInf(g.far0, 0) {
		return chance
	}
	width0, width1 := g.near0+g.far0, g.near1+g.far1
	for k := 0.0; ; k++ {
		reflected := g.crossing(k*width0+g.far0, k*width1+g.far1)
		if !(reflected > 2*negligible) {
			// Rounding can leave less than nothing where the bridge ends on a line.
			return max(chance, 0)
		}
		shifted := g.crossing(k+1, k*width0*width1+width0*g.near1+g.far0*width1)
		chance -= math.Exp(reflected) * paired((2*k+1)*width1+g.far1)
		chance += math.Exp(shifted) * paired(2*(k+1)*width1+g.near1)
	}
}

// logSurvivalByModes sums eigenfunctions. A projective change of time makes any two lines parallel, so one
// series serves.
func (g gaps) logSurvivalByModes(crowding float64) float64 {
	width1 := g.near1 + g.far1
	from, to := g.near0/(g.near0+g.far0), g.near1/width1
	decay, sum := math.Pi*math.Pi*crowding/2, 0.0
	for k := 1.0; k == 1 || -decay*(k*k-1) > negligible; k++ {
		sum += math.Exp(-decay*(k*k-1)) * math.Sin(k*math.Pi*from) * mode(k, to, g.far1/width1)
	}
	return math.Log(2*math.Sqrt(2*math.Pi*crowding)*sum) - decay + (to-from)*(to-from)/(2*crowding)
}

// mode is sin(kπ·share). It is given the rest, 1 − share, to keep its digits near both ends.
func mode(k, share, rest float64) float64 {
	switch {
	case share <= rest:
		return math.Sin(k * math.Pi * share)
	case int(k)%2 == 0:
		return -math.Sin(k * math.Pi * rest)
	}
	return math.Sin(k * math.Pi * rest)
}

// logTouch returns the log of the chance that a bridge from 0 to y touches a line by t.
func (s Strip) logTouch(t, y float64) float64 {
	g := s.gaps(t, y)
	if g.endsOutside() {
		return 0
	}
	near, far := g.crossing(g.near0, g.near1), g.crossing(g.far0, g.far1)
	largest := max(near, far)
	if math.IsInf(g.far0, 0) || math.IsInf(largest, -1) {
		return largest
	}
	if s.crowding(t) > 1 {
		return math.Log(-math.Expm1(s.logSurvival(t, y)))
	}
	width0, width1 := g.near0+g.far0, g.near1+g.far1
	sum := 0.0
	for k := 0.0; k == 0 || g.crossing(k*width0, k*width1) > negligible; k++ {
		sum += math.Exp(g.crossing(k*width0+g.near0, k*width1+g.near1) - largest)
		sum += math.Exp(g.crossing(k*width0+g.far0, k*width1+g.far1) - largest)
		sum -= math.Exp(g.crossing(k+1, k*width0*width1+width0*g.near1+g.far0*width1) - largest)
		sum -= math.Exp(g.crossing(k+1, k*width0*width1+width0*g.far1+g.near0*width1) - largest)
	}
	return largest + math.Log(sum)
}

// logClearOfLower is the log of the chance that a path which first meets the upper line at time t
// has not touched the lower.
func (s Strip) logClearOfLower(t float64) float64 {
	if s.Lower.absent() {
		return 0
	}
	width, crowding := s.Upper.Level-s.Lower.Level, s.crowding(t)
	gap, rest := s.Upper.Level/width, -s.Lower.Level/width
	sum := 0.0
	switch decay := math.Pi * math.Pi * crowding / 2; {
	case math.IsInf(crowding, 1):
		return math.Inf(-1)
	case crowding > 1:
		for k := 1.0; k == 1 || -decay*(k*k-1) > negligible; k++ {
			sum += k * math.Exp(-decay*(k*k-1)) * mode(k, gap, rest)
		}
		return math.Log(sum*math.Pi*crowding/gap*math.Sqrt(2*math.Pi*crowding)) - decay + gap*gap/(2*crowding)
	case gap <= rest:
		// Images are paired about the line that is nearer the start, so that no digits are lost close to it.
		sum = 1
		for k := 1.0; -2*k*(k-gap)/crowding > 2*negligible; k++ {
			ratio := math.Expm1(-4 * k * gap / crowding)
			sum += math.Exp(-2*k*(k-gap)/crowding) * (2 + ratio + 2*k*ratio/gap)
		}
	default:
		for k := 0.0; k == 0 || -2*k*(k+gap)/crowding > 2*negligible; k++ {
			odd := 2*k + 1
			ratio := math.Expm1(-2 * odd * rest / crowding)
			sum -= math.Exp(-2*k*(k+gap)/crowding) * (odd*ratio + rest*(2+ratio)) / gap
		}
	}
	return math.Log(sum)
}
