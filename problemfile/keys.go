package problemfile

import (
	"slices"
	"strings"
	"unicode"

	"github.com/corridor/corridor/internal/suggest"
	"github.com/corridor/corridor/process"
)

const paramPrefix = "params."

var allKeys = withModelKeys(strings.Fields(`model start horizon payoff lower upper monitoring window knock rebate rebate_lower
	rebate_upper potential potential_imag occupation_below occupation_above title id format_version params
	trigger_start trigger_vol trigger_dividend correlation today day_count every running reflect start_density exercise cash_dividends`))

func withModelKeys(keys []string) []string {
	for _, m := range process.Models() {
		m.Edit(func(p process.Parameter) {
			if !slices.Contains(keys, p.Key) {
				keys = append(keys, p.Key)
			}
		})
	}
	return keys
}

// canonical returns the key in its standard spelling, and whether it is a valid one.
// A parameter's own name keeps its letter case.
func canonical(key string) (string, bool) {
	if slices.Contains(allKeys, key) {
		return key, true
	}
	key = strings.TrimSpace(key)
	if len(key) > len(paramPrefix) && strings.EqualFold(key[:len(paramPrefix)], paramPrefix) {
		return paramPrefix + strings.TrimSpace(key[len(paramPrefix):]), true
	}
	between := func(r rune) bool { return unicode.IsSpace(r) || r == '-' || r == '_' }
	plain := strings.Join(strings.FieldsFunc(strings.ToLower(key), between), "_")
	if slices.Contains(allKeys, plain) {
		return plain, true
	}
	return key, false
}

func isLabel(key string) bool { return key == "id" || key == "title" }

// What the field calls our keys and their choices; see [suggest.Nearest].
const (
	keySynonyms = `
		start: spot s s0 x0 spotprice spotpx stockprice underlyingprice initial initialvalue initialprice startingpoint
		horizon: t maturity expiry expiration expire exp tenor ttm timetomaturity timetoexpiry time term enddate maturitydate expirydate expirationdate
		vol: sigma σ volatility vola iv impliedvol noise diffusion
		rate: r rf riskfree riskfreerate interest interestrate discountrate discount
		dividend: q div divs yield divyield dividendyield foreignrate
		drift: mu μ driftrate
		payoff: k strike strikeprice payout optiontype callput putcall cp
		lower: h l b lb low barrier barrierlevel boundary floor lowerbarrier downbarrier lowerbound
		upper: u ub high cap ceiling upperbarrier upbarrier upperbound threshold
		monitoring: dates observations observationdates fixings schedule frequency looks
		knock: barriertype inout knockin knockout
		variance: v0 initialvariance
		variance_mean: theta θ longrunvariance vbar
		variance_reversion: kappa κ meanreversion
		variance_vol: xi ξ volofvol volvol
		correlation: rho ρ corr
		running: source sourceterm runningcost runningreward reward coupon accrual
		reflect: reflecting reflection reflective mirror
		every: interval spacing samplinginterval
		start_density: initialdensity startdistribution initialdistribution
		exercise: exercisestyle exercisetype exercisedates earlyexercise american bermudan
		cash_dividends: dividends cashdividend discretedividends dividendschedule cashdivs
		potential: killing killingrate
		jump_rate: lambda λ intensity jumpintensity
		rate_reversion: kappa κ meanreversion
		today: asof asofdate valuationdate valuedate pricingdate evaluationdate referencedate
		day_count: basis dcc daycounter daycountconvention
		model: process dynamics
		params: parameters param`
	choiceSynonyms = `
		gbm: blackscholes blackscholesmerton bs bsm lognormal geometric geometricbrownianmotion garmankohlhagen black
		brownian: bm abm wiener bachelier normal arithmetic brownianmotion driftdiffusion ddm
		diffusion: ou ornsteinuhlenbeck cir cev localvol sde
		merton: jump jumps jumpdiffusion mjd
		kou: doubleexponential dejd
		nig: normalinversegaussian
		cgmy: kobol temperedstable
		variance-gamma: vg vargamma
		gbm-vasicek: vasicek hullwhite
		out: ko knockout downandout upandout downout upout
		in: ki knockin downandin upandin downin upin`
)

// ordinary are the columns of a trade sheet that lie a letter away from a key.
var ordinary = strings.Fields("date rated owner power cover tower mode modal volume block stock stat state smart chart entry event source coupon accrual reward")

// nearMiss returns the key that a column may have been meant for, or "". A key that has a column
// of its own was not. Nor does it matter if a label is missed.
func nearMiss(name string, present []string) string {
	keys := slices.DeleteFunc(slices.Clone(allKeys), func(key string) bool { return isLabel(key) || slices.Contains(present, key) })
	words := splitWords(name)
	if len(words) > 1 && slices.Contains([]string{"param", "params", "parameter", "parameters"}, words[0]) {
		return paramPrefix + name[strings.LastIndexFunc(name, notInName)+1:]
	}
	// A phrase such as "Vol (%)" or "Spot price" is a miss if any of its words is.
	for i, word := range append([]string{name}, words...) {
		if i > 0 && len(word) < 3 && len(words) > 2 || slices.Contains(ordinary, suggest.Plain(word)) {
			continue
		}
		if key := suggest.Synonym(word, keySynonyms); key != "" {
			if slices.Contains(keys, key) && (i == 0 || !slices.Contains([]string{"time", "term", "low", "high", "cap", "basis", "process"}, word)) {
				return key
			}
		} else if key := suggest.Misspelt(word, keys); key != "" {
			return key
		}
	}
	return ""
}

func notInName(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }

// splitWords also splits at a capital, as in lowerBarrier.
func splitWords(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name[:min(len(name), 200)] {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), notInName)
}
