package plots

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/corridor/corridor/internal/canvas"
)

// tick is a mark at a share of an axis. A minor one has no label.
type tick struct {
	share float64
	label canvas.Text
}

func (t tick) major() bool { return t.label.Source != "" }

// ruler picks the ticks for which an axis of the given length has room. All its labels are in one style.
type ruler struct {
	scale
	*page
	length  float64
	upright bool
}

func (r ruler) ticks() []tick {
	switch {
	case len(r.given()) > 1 || len(r.Ticks) == 1:
		return r.thinned(r.given())
	case r.Log && math.Floor(r.hi+1e-9)-math.Ceil(r.lo-1e-9) >= 1:
		return r.powers()
	case r.Log:
		if values := r.multiples(1, 2, 5); len(values) > 1 {
			return append(r.thinned(values), r.minor(r.multiples(1, 2, 3, 4, 5, 6, 7, 8, 9))...)
		}
	}
	return r.even()
}

func (r ruler) within(values []float64) []float64 {
	return slices.DeleteFunc(values, func(v float64) bool { return !r.shows(v) || !onAxis(r.share(v)) })
}

func (r ruler) given() []float64 {
	return r.within(slices.Compact(slices.Sorted(slices.Values(r.Ticks))))
}

func (r ruler) labelled(values []float64, labels []string) (ticks []tick) {
	for i, v := range values {
		ticks = append(ticks, tick{r.share(v), r.Set(`\(`+labels[i]+`\)`, r.em)})
	}
	return ticks
}

func (r ruler) minor(values []float64) (ticks []tick) {
	for _, v := range values {
		ticks = append(ticks, tick{share: r.share(v)})
	}
	return ticks
}

// apart reports that the labels leave so many ems between them.
func (r ruler) apart(ticks []tick, gap float64) bool {
	for i := 1; i < len(ticks); i++ {
		taken := (ticks[i-1].label.Width + ticks[i].label.Width) / 2
		if r.upright {
			taken = (canvas.Ascent + canvas.Descent) * r.em
		}
		if (ticks[i].share-ticks[i-1].share)*r.length < taken+gap*r.em {
			return false
		}
	}
	return true
}

// thinned labels every value, or every second one, and so on.
func (r ruler) thinned(values []float64) []tick {
	for stride := 1 + len(values)/40; ; stride++ {
		var kept []float64
		for i := 0; i < len(values); i += stride {
			kept = append(kept, values[i])
		}
		if ticks := r.labelled(kept, numerals(kept, r.Log)); r.apart(ticks, 0.4) {
			return ticks
		}
	}
}

// multiples returns those of the powers of ten.
func (r ruler) multiples(digits ...float64) (values []float64) {
	for exponent := math.Floor(r.lo); exponent <= r.hi+1; exponent++ {
		for _, digit := range digits {
			values = append(values, digit*math.Pow10(int(exponent)))
		}
	}
	return r.within(values)
}

func (r ruler) powers() (ticks []tick) {
	all, decade := r.multiples(1), r.length/(r.hi-r.lo)
	for _, stride := range []int{1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 400} {
		var values []float64
		var labels []string
		for _, v := range all {
			if exponent := int(math.Round(math.Log10(v))); exponent%stride == 0 {
				values, labels = append(values, v), append(labels, fmt.Sprintf("10^{%d}", exponent))
			}
		}
		if len(values) < 2 && len(ticks) > 1 {
			// A short axis needs two labels more than round exponents.
			if ends := []tick{ticks[0], ticks[len(ticks)-1]}; r.apart(ends, 0) {
				ticks = ends
				break
			}
		}
		if ticks = r.labelled(values, labels); r.apart(ticks, 0.6) {
			break
		}
	}
	if decade > 3*r.em {
		return append(ticks, r.minor(r.multiples(1, 2, 3, 4, 5, 6, 7, 8, 9))...)
	} else if decade > r.em/3 {
		return append(ticks, r.minor(all)...)
	}
	return ticks
}

// even labels the multiples of a round step: the closest that are well apart or, failing that, that fit.
func (r ruler) even() (ticks []tick) {
	lo, hi := r.value(0), r.value(1)
	var ends []tick // the last resort
	for exponent := int(math.Floor(math.Log10(hi/2-lo/2))) - 1; ; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			step := digit * math.Pow10(exponent)
			var values []float64
			for k := math.Ceil(lo/step - 1e-6); k <= hi/step+1e-6 && len(values) < 12; k++ {
				values = append(values, k*step)
			}
			if len(values) > 10 || r.whole && step < 1 && hi-lo > 2 {
				continue
			}
			values = r.within(values)
			next := r.labelled(values, numerals(values, false))
			if len(next) < 3 && len(ticks) > 0 && r.apart(ticks, 0.4) {
				return ticks
			}
			if len(next) < 2 && len(ends) == 2 {
				return ends
			}
			if len(next) > 2 && r.apart([]tick{next[0], next[len(next)-1]}, 0.4) {
				ends = []tick{next[0], next[len(next)-1]}
			}
			if ticks = next; r.apart(ticks, 1) {
				return ticks
			}
		}
	}
}

// numerals writes the values in one style. On a linear axis they also share their decimals, and any power of ten.
func numerals(values []float64, logarithmic bool) (labels []string) {
	largest, smallest := 0.0, math.Inf(1)
	for _, v := range values {
		largest, smallest = max(largest, math.Abs(v)), min(smallest, math.Abs(v))
	}
	split := func(v float64) (mantissa float64, exponent int) {
		digits, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', 12, 64), "e")
		mantissa, _ = strconv.ParseFloat(digits, 64)
		exponent, _ = strconv.Atoi(power)
		return mantissa, exponent
	}
	shortest := func(v float64) string {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 12, 64), 64)
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	if logarithmic {
		for _, v := range values {
			label := shortest(v)
			if mantissa, exponent := split(v); smallest < 0.0999 || largest >= 1e7 {
				label = fmt.Sprintf(`%s{\times}10^{%d}`, shortest(mantissa), exponent)
			}
			labels = append(labels, label)
		}
		return labels
	}
	unit, suffix, decimals := 1.0, "", 0
	if _, exponent := split(largest); exponent < -3 || exponent > 5 {
		if _, lower := split(math.Abs(values[0] - values[min(1, len(values)-1)])); lower == exponent-1 && len(values) > 1 {
			exponent = lower // which spares a decimal
		}
		unit, suffix = math.Pow10(exponent), fmt.Sprintf(`{\times}10^{%d}`, exponent)
	}
	for _, v := range values {
		_, fraction, _ := strings.Cut(shortest(v/unit), ".")
		decimals = max(decimals, len(fraction))
	}
	for _, v := range values {
		label := strconv.FormatFloat(v/unit, 'f', decimals, 64) + suffix
		if v == 0 {
			label = strconv.FormatFloat(0, 'f', decimals, 64)
		}
		labels = append(labels, label)
	}
	return labels
}
