package endless

import (
	"iter"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// moment is one of the sampled times, with the law of the free paths then. Under a drift or vol in x,
// that is for the coefficients at the start.
type moment struct {
	t, length                   float64 // and since the one before
	mean, variance, logDiscount float64
}

const perOctave, octaves = 8, 30

// future yields the times from t on.
func (o *Outlook) future(t float64) iter.Seq2[int, moment] {
	return func(yield func(int, moment) bool) {
		var m moment
		for k := -12 * perOctave; k <= octaves*perOctave; k++ {
			next := t * math.Exp2(float64(k)/perOctave)
			m.length = next - m.t
			for _, share := range [...]float64{0.211, 0.789} {
				s := m.t + share*m.length
				drift, vol := o.motion(s)
				m.mean, m.variance = m.mean+drift*m.length/2, m.variance+vol*vol*m.length/2
				m.logDiscount -= o.discount(s, o.Start) * m.length / 2
			}
			if m.t = next; k >= 0 && !yield(k, m) {
				return
			}
		}
	}
}

func (o *Outlook) additive() bool { return !o.Drift.ReadsX() && !o.Vol.ReadsX() }

func (o *Outlook) state(u float64) float64 {
	if o.Geometric {
		return o.Start * math.Exp(min(max(u, -700), 700))
	}
	return o.Start + u
}

// rebate returns the size of that on one side, if it can be paid at time t.
func (o *Outlook) rebate(side int, t float64) float64 {
	if t > o.To || len(o.Dates) > 0 || !o.Curves[side].IsSet() {
		return 0
	}
	return math.Abs(o.Rebates[side].At(t, o.Curves[side].At(t, 0)))
}

// sample returns the log of about the most that a path earns per unit of time, and the lowest rate of discount.
// Under the free law, a place counts for less the less likely it is. Switches are looked for if asked.
func (o *Outlook) sample(m moment, free, switches bool) (logRate, lowest float64) {
	if !o.Running.ReadsX() && !o.Potential.ReadsX() {
		return math.Log(math.Abs(o.Running.At(m.t, 0))), o.discount(m.t, 0)
	}
	deviation, gaps := math.Sqrt(m.variance), o.gaps(m.t)
	lo, hi := m.mean-9*deviation, m.mean+9*deviation
	if !free {
		lo, hi = min(m.mean, 0)-2*deviation, max(m.mean, 0)+2*deviation
		if !o.additive() {
			lo, hi = -2*deviation, 2*deviation
		}
	} else if o.Geometric {
		hi += 2 * m.variance
	}
	if m.t > o.To || len(o.Dates) > 0 {
		gaps = [2]float64{math.Inf(1), math.Inf(1)}
	}
	lo, hi = max(min(lo, gaps[1]-deviation), -gaps[0]), min(max(hi, deviation-gaps[0]), gaps[1])
	places := numeric.Even(lo, hi, 33)[1:33]
	if switches {
		from, to := max(min(lo, m.mean)-9*deviation, -gaps[0]), min(max(hi, m.mean)+9*deviation, gaps[1])
		places = append(places, o.betweenBreaks(m, from, to, gaps)...)
	}
	logRate, lowest = math.Inf(-1), math.Inf(1)
	if free && o.Running.ReadsX() {
		logRate = o.farOut(m, gaps)
	}
	for _, u := range places {
		logEarned, rate := math.Log(math.Abs(o.Running.At(m.t, o.state(u)))), o.discount(m.t, o.state(u))
		if free {
			logEarned -= (u - m.mean) * (u - m.mean) / (2 * m.variance)
		}
		if logEarned > logRate && (fault.Finite(logEarned) || free) {
			logRate = logEarned
		}
		if rate < lowest {
			lowest = rate
		}
	}
	return logRate, lowest
}

// betweenBreaks returns places beside and between the breaks of the reward and the boundaries, from one place to
// another. In the long run the law is far wider than a stretch that pays, such as that from a barrier to a strike.
func (o *Outlook) betweenBreaks(m moment, from, to float64, gaps [2]float64) (places []float64) {
	var breaks []float64
	for _, part := range slices.Concat(o.parts, []fn.Func{o.Running}) {
		breaks = append(breaks, part.Switches(m.t, o.state, from, to)...)
	}
	if from == -gaps[0] {
		breaks = append(breaks, from)
	}
	if to == gaps[1] {
		breaks = append(breaks, to)
	}
	slices.Sort(breaks)
	nudge := 1e-9 * math.Sqrt(m.variance)
	for i, u := range breaks {
		places = append(places, max(u-nudge, from+nudge), min(u+nudge, to-nudge))
		if i > 0 {
			places = append(places, (breaks[i-1]+u)/2)
		}
	}
	return places
}

// farOut is the log rate of sample for the tails of the free law, where a reward that grows may make up for the chance.
func (o *Outlook) farOut(m moment, gaps [2]float64) float64 {
	most := math.Inf(-1)
	for side, gap := range gaps {
		sign, previous, rising := float64(2*side-1), math.Inf(1), false
		for score := 9.0; score < 40; score += 1.5 {
			u := m.mean + sign*score*math.Sqrt(m.variance)
			if sign*u > gap && len(o.Dates) == 0 && m.t <= o.To {
				break
			}
			logEarned := math.Log(math.Abs(o.Running.At(m.t, o.state(u)))) - score*score/2
			if math.IsNaN(logEarned) || math.IsInf(logEarned, 1) && !rising {
				break
			}
			most, previous, rising = max(most, logEarned), logEarned, logEarned > previous
		}
	}
	return most
}

// prospect returns about the most that a survivor at time t is paid in as long again, or at any later time if
// their weight goes on falling at the given rate.
func (o *Outlook) prospect(t, rate float64) float64 {
	most, latest := math.Inf(-1), math.Inf(-1)
	for k, m := range o.future(t) {
		logShare := -max(0.98*rate, 1e-3/t) * (m.t - t)
		if logShare < -700 {
			break
		}
		// A price that has not left is spread no wider than a free one.
		gaps := o.gaps(m.t)
		logRate, lowest := o.sample(m, o.Geometric && math.IsInf(gaps[1], 1) && m.mean > 0, k%perOctave == 0)
		// Under a negative rate, far more leaves than there is at any one time.
		rebate := max(o.rebate(0, m.t), o.rebate(1, m.t)) * (1 + m.t*max(-lowest, 0))
		// One that grows nearly as fast as the weight falls adds up over a long time.
		rebate *= 1 - 3*logShare
		paid := logShare + max(math.Log(rebate), logRate+math.Log(m.t))
		if math.IsInf(paid, 1) && latest < most {
			break // it overflows, but has begun to fall
		}
		most, latest = max(most, paid), paid
	}
	return math.Exp(most)
}

// unwatched bounds what is paid after time t by what free paths would be, which is all that is known where
// many never leave. It is +Inf unless their law is known and the sum settles.
func (o *Outlook) unwatched(t float64) (sum float64) {
	if !o.additive() || o.Potential.ReadsX() || o.Reflects || o.Running.ReadsX() && (o.Variance != nil || o.ShortRate != nil) {
		return math.Inf(1)
	}
	var before moment
	var scores [2]float64
	early := 0.0 // the sum without the last octave
	for k, m := range o.future(t) {
		if k == (octaves-1)*perOctave {
			early = sum
		}
		for side, gap := range o.gaps(m.t) {
			score := (gap - float64(2*side-1)*m.mean) / math.Sqrt(m.variance)
			if o.Jumps.Rate > 0 || o.Levy != nil {
				score /= 2 // their tails are heavier
			} else if o.Variance != nil || o.ShortRate != nil {
				score *= 0 // the law is too far from normal to count on
			}
			if rebate := o.rebate(side, m.t); k > 0 && rebate > 0 && fault.Finite(score) {
				nearest := min(math.Abs(score), math.Abs(scores[side]))
				if score*scores[side] < 0 {
					nearest = 0
				}
				// A path leaves as the boundary moves across the law, or as the noise carries it there.
				crossing := min(math.Abs(score-scores[side])+math.Sqrt(1-before.variance/m.variance), 1)
				sum += crossing * math.Exp(math.Log(rebate)+max(m.logDiscount, before.logDiscount)-nearest*nearest/2)
			}
			scores[side] = score
		}
		if before = m; k > 0 && !o.Running.IsZero() {
			logRate, _ := o.sample(m, true, true)
			sum += 2 * m.length * math.Exp(logRate+m.logDiscount+max(o.discount(m.t, 0), 0)*m.length)
		}
		if !(sum < 1e300) {
			return math.Inf(1)
		}
	}
	if sum > 1.01*early {
		return math.Inf(1)
	}
	return sum
}
