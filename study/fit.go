package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// samples are the logs of the errors that carry information.
type samples struct{ n, logN, logError []float64 }

func (s samples) len() int { return len(s.n) }

func (s samples) slice(from, to int) samples {
	return samples{s.n[from:to], s.logN[from:to], s.logError[from:to]}
}

// line is a least-squares fit.
type line struct{ intercept, slope, rms, worst float64 }

func regress(x, y []float64) (l line) {
	l.intercept, l.slope = stat.LinearRegression(x, y, nil, false)
	for i := range x {
		residual := math.Abs(y[i] - l.intercept - l.slope*x[i])
		l.rms, l.worst = math.Hypot(l.rms, residual), max(l.worst, residual)
	}
	l.rms /= math.Sqrt(float64(len(x)))
	return l
}

func (s samples) power() line { return regress(s.logN, s.logError) }

// fit sets the local orders and the law of convergence, from the errors above the floor.
func (s *Series) fit(floor float64, differences bool) {
	s.Order, s.OrderLow, s.OrderHigh, s.Rate, s.Constant = missing, missing, missing, missing, missing
	var data samples
	size := 1.0
	for i := range s.Points {
		p := &s.Points[i]
		if p.Value.Known() {
			size = max(1, math.Abs(float64(p.Value)))
		}
	}
	for i := range s.Points {
		p := &s.Points[i]
		if !p.Error.Known() || float64(p.Error) <= max(floor, 1e-13*size) {
			continue
		}
		logN, logError := math.Log(float64(p.N)), math.Log(float64(p.Error))
		if differences {
			// A difference is the error times the step in log n, at the middle of that step.
			step := math.Log(float64(s.Points[i+1].N)) - logN
			logError -= math.Log(step)
			logN += step / 2
		}
		if k := data.len() - 1; k >= 0 && data.n[k] == float64(s.Points[i-1].N) {
			p.LocalOrder = Number((data.logError[k] - logError) / (logN - data.logN[k]))
		}
		data = samples{append(data.n, float64(p.N)), append(data.logN, logN), append(data.logError, logError)}
	}
	data = data.withoutPlateau()
	if tail := data.resolved(size); tail.exponential() {
		s.Rate = Number(-regress(tail.n, tail.logError).slope)
		s.anchor(tail, func(n float64) float64 { return float64(s.Rate) * n })
		return
	}
	data, ok := data.powerRange()
	if !ok {
		return
	}
	l := data.power()
	s.Order = Number(-l.slope)
	s.anchor(data, func(n float64) float64 { return -l.slope * math.Log(n) })
	if freedom := float64(data.len() - 2); freedom > 0 {
		standardError := l.rms / math.Sqrt(freedom) / stat.PopStdDev(data.logN, nil)
		margin := Number(distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) * standardError)
		s.OrderLow, s.OrderHigh = s.Order-margin, s.Order+margin
	}
}

// anchor records the range of the fit, and the constant that lays it on the errors.
func (s *Series) anchor(data samples, exponent func(n float64) float64) {
	s.FitFrom, s.FitTo = int(data.n[0]), int(data.n[data.len()-1])
	sum := 0.0
	for _, p := range s.Points {
		if slices.Contains(data.n, float64(p.N)) {
			sum += math.Log(float64(p.Error)) + exponent(float64(p.N))
		}
	}
	s.Constant = Number(math.Exp(sum / float64(data.len())))
}

// withoutPlateau drops the last runs if the error fell a long way and then stopped, as
// it does at the rounding floor or at the error of the reference.
func (s samples) withoutPlateau() samples {
	for first := 2; first < s.len()-1; first++ {
		head, tail := s.slice(0, first), s.slice(first, s.len())
		falling := head.power().slope
		flat := tail.power().slope > falling/5 && slices.Max(tail.logError)-slices.Min(tail.logError) < 3
		if falling < 0 && flat && head.logError[0]-slices.Max(tail.logError) > math.Log(100) {
			return head
		}
	}
	return s
}

// resolved drops the first runs if their error is as large as the value.
func (s samples) resolved(size float64) samples {
	first := slices.IndexFunc(s.logError, func(e float64) bool { return e < math.Log(size) })
	return s.slice(max(first, 0), s.len())
}

// exponential reports errors that fall steeply, and along a straighter line against n
// than against log n.
func (s samples) exponential() bool {
	if s.len() < 3 {
		return false
	}
	power := s.power()
	return power.slope < -5 && (regress(s.n, s.logError).rms < 0.9*power.rms || power.slope < -14)
}

// powerRange returns the longest and finest run of samples that is very nearly a line.
// Failing that it accepts scatter about a clear trend, as a lattice shows.
func (s samples) powerRange() (samples, bool) {
	n := s.len()
	if n < 3 {
		return s, n == 2
	}
	shortest := max(3, (2*n+2)/3-1)
	for length := n; length >= shortest; length-- {
		for end := n; end >= max(length, n-1); end-- {
			if window := s.slice(end-length, end); window.power().worst < 0.05 && (length > 3 || end == n && n <= 5) {
				return window, true
			}
		}
	}
	for first := 0; n-first >= shortest; first++ {
		window := s.slice(first, n)
		if rms := window.power().rms; rms < 0.1 || rms < 0.4*stat.PopStdDev(window.logError, nil) {
			return window, true
		}
	}
	return s, false
}
