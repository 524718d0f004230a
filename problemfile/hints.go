package problemfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/suggest"
)

// This file words what to write in place of a name that is no key.

// marketQuote is a kind of quote that averages a coefficient over time. To rename it to the key of that
// coefficient would give a wrong value, so it gets advice of its own.
type marketQuote struct {
	// stems are the parts of a name, in plain letters, that give the kind away.
	stems  []string
	advice string
}

var marketQuotes = []marketQuote{
	{
		stems: []string{"zerorate", "zerocurve", "zerocoupon", "zeroyield", "spotrate", "yieldcurve"},
		advice: "zero rates are not instantaneous values, and rate takes those: give it the forward rates as " +
			"steps, (z2*t2 - z1*t1)/(t2 - t1) from t1 to t2 for continuously compounded z",
	},
	{
		stems: []string{"discountfactor", "discountcurve"},
		advice: "discount factors are not instantaneous values, and rate takes those: give it the forward " +
			"rates as steps, log(D1/D2)/(t2 - t1) from t1 to t2",
	},
	{
		stems: []string{"impliedvol", "impvol", "blackvol", "atmvol", "volsurface", "volatilitysurface", "smile"},
		advice: "implied vols are not instantaneous values, and vol takes those: give it the forward vols as " +
			"steps, sqrt((v2^2*t2 - v1^2*t1)/(t2 - t1)) from t1 to t2, or one number if the vol is flat",
	},
}

// quoteAdvice returns the advice for the name of a market quote, or "" for any other name.
func quoteAdvice(name string) string {
	plain := suggest.Plain(name)
	if plain == "iv" {
		plain = "impliedvol"
	}
	for _, quote := range marketQuotes {
		if slices.ContainsFunc(quote.stems, func(stem string) bool { return strings.Contains(plain, stem) }) {
			return quote.advice
		}
	}
	return ""
}

// qualifiers are the words that leave the meaning of a name as it is, as in "Spot price" or "vol_pct".
var qualifiers = strings.Fields(`price px level value bound limit barrier boundary function formula type name
	pct percent annual annualised annualized pa in years year yrs y the`)

// intendedKey returns the key that a name is a synonym, a misspelling or an abbreviation of, or "". A name
// such as recovery_rate, which only has a key among its words, means something else.
func intendedKey(name string) string {
	if key := nearMiss(name, nil); strings.HasPrefix(key, paramPrefix) {
		return key
	}
	if key := suggest.Nearest(name, allKeys, keySynonyms); key != "" {
		return key
	}
	words := slices.DeleteFunc(splitWords(name), func(word string) bool { return slices.Contains(qualifiers, word) })
	bare := strings.Join(words, "_")
	if key := suggest.Synonym(bare, keySynonyms); key != "" {
		return key
	}
	return suggest.Misspelt(bare, allKeys)
}

// advice says what to write in place of a name that was meant as the given key.
func advice(name, key string) string {
	switch plain := suggest.Plain(name); {
	case key == "payoff" && (plain == "k" || strings.HasPrefix(plain, "strike")):
		return `a strike goes in "payoff", as in call(100), or in call(K) with params.K`
	case key == "lower" && slices.Contains([]string{"h", "b", "barrier", "barrierlevel", "boundary"}, plain):
		return `a barrier is "lower" or "upper"`
	}
	return fmt.Sprintf("the nearest is %q", key)
}

func unknownKey(name string) error {
	if hint := quoteAdvice(name); hint != "" {
		return fault.Invalid(name, "is not a key; %s", hint)
	}
	hint := "docs/problem-files.md lists the keys"
	if key := intendedKey(name); key != "" {
		hint = advice(name, key)
	}
	if identifier.MatchString(name) {
		hint += " (a named number is written params." + name + ")"
	}
	return fault.Invalid(name, "is not a key; %s", hint)
}

// doubtfulColumn is the error for a column that may have been meant as an input, since its name is near
// the given key.
func doubtfulColumn(name, near string) error {
	if hint := quoteAdvice(name); hint != "" {
		return fault.Invalid(name, "is not a key; %s. To pass the column through, use --keep", hint)
	}
	hint := fmt.Sprintf("it may be an input all the same, since part of its name suggests %q", near)
	if key := intendedKey(name); key != "" {
		hint = advice(name, key)
	}
	return fault.Invalid(name, "is not a key; %s. Rename it, or pass it through with --keep", hint)
}
