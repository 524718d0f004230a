package problemfile

import (
	"math"
	"strings"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

var plausibleSizes = map[string]float64{"vol": 2, "jump_vol": 2, "rate": 0.999, "dividend": 0.999, "rate_mean": 0.999, "rate_vol": 0.999,
	"variance": 3.999, "variance_mean": 3.999, "variance_vol": 10}

// doubtScale warns of a number that was more likely meant in percent, or as a count of days.
func (r *reader) doubtScale(p corridor.Problem) {
	if !process.Geometric(p.Model) {
		return
	}
	doubt := func(key string, size, plausible float64) {
		if math.Abs(size) > plausible && r.has(key) && !strings.Contains(r.entries[key].json(), "%") {
			r.warn("%s is %.6g, which is %.6g%%, and is solved as given; %.6g%% is %.6g", key, size, 100*size, size, size/100)
		}
	}
	p.Model.Edit(func(parameter process.Parameter) {
		switch plausible := plausibleSizes[parameter.Key]; {
		case plausible == 0:
		case parameter.Number != nil:
			doubt(parameter.Key, *parameter.Number, plausible)
		case !parameter.Func.ReadsT():
			doubt(parameter.Key, parameter.Func.At(0, 0), plausible)
		default:
			// A singular onset is no slip of the hand, so the first eighth is left out.
			largest := 0.0
			for _, t := range numeric.Even(0, min(p.Horizon, 100), 8)[1:] {
				if v := parameter.Func.At(t, 0); math.Abs(v) > math.Abs(largest) {
					largest = v
				}
			}
			doubt(parameter.Key, largest, plausible)
		}
	})
	if t := p.Trigger; t != nil {
		doubt("trigger_vol", t.Vol, 2)
		doubt("trigger_dividend", t.Dividend, 0.999)
	}
	if text := strings.TrimSpace(r.entries["horizon"].text); isSerial(text) {
		r.warn("horizon is %s years, and is solved as given; if that is a spreadsheet's number for a date, format the cell as one and set today", text)
	}
}

// doubtEffect warns of keys that another one switches off.
func (r *reader) doubtEffect(p corridor.Problem) {
	idle := func(reason string, keys ...string) {
		for _, key := range keys {
			if r.has(key) && r.number(key, 0) != 0 {
				r.warn("%s has no effect, since %s", key, reason)
			}
		}
	}
	d := p.Model.Dynamics()
	if r.has("jump_rate") && d.Jumps.Rate == 0 && d.Levy == nil {
		idle("jump_rate is 0", "jump_mean", "jump_vol", "jump_up_mean", "jump_down_mean")
	}
	if d.Variance != nil && d.Variance.Vol == 0 {
		idle("variance_vol is 0", "correlation")
	}
	if d.Variance != nil && d.Variance.Reversion == 0 {
		idle("variance_reversion is 0", "variance_mean")
	}
	if d.ShortRate != nil && d.ShortRate.Vol == 0 {
		idle("rate_vol is 0", "correlation")
	}
	if d.ShortRate != nil && d.ShortRate.Reversion == 0 {
		idle("rate_reversion is 0", "rate_mean")
	}
}
