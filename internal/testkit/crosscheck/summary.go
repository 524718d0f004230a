package crosscheck

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Summary adds up the verdicts of a run. The zero Summary is empty.
type Summary struct {
	// Slow, if not 0, is the time above which a solve of the product is counted as slow.
	Slow time.Duration

	verdicts []Verdict
}

// Add counts a verdict.
func (s *Summary) Add(v Verdict) {
	s.verdicts = append(s.verdicts, v)
}

// IsSlow reports whether the product was slow, whatever the outcome.
func (s *Summary) IsSlow(v Verdict) bool {
	return s.Slow > 0 && v.ProductTime > s.Slow
}

// String returns a table of the outcomes, the quantiles of the uncertainty of the reference, and the times.
func (s *Summary) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%-16s %8s %8s\n", "outcome", "all", "american")
	row := func(name string, counts func(Verdict) bool) {
		all, early := 0, 0
		for _, v := range s.verdicts {
			if counts(v) {
				all++
			}
			if counts(v) && v.Case.Reference.American {
				early++
			}
		}
		fmt.Fprintf(&text, "%-16s %8d %8d\n", name, all, early)
	}
	for _, outcome := range outcomes {
		row(string(outcome), func(v Verdict) bool { return v.Outcome == outcome })
	}
	row("total", func(Verdict) bool { return true })
	row("of which slow", s.IsSlow)
	row("of which refined", func(v Verdict) bool { return v.Rounds > 0 })

	fmt.Fprintf(&text, "\nuncertainty of the reference over max(1, |value|)\n")
	fmt.Fprintf(&text, "%-16s %8s %8s %8s %8s\n", "", "median", "90%", "99%", "largest")
	fmt.Fprintf(&text, "%-16s%s\n", "american", s.quantiles(true))
	fmt.Fprintf(&text, "%-16s%s\n", "other", s.quantiles(false))

	var productTime, referenceTime time.Duration
	for _, v := range s.verdicts {
		productTime += v.ProductTime
		referenceTime += v.ReferenceTime
	}
	fmt.Fprintf(&text, "\nelapsed in the product %.1f s, in the reference %.1f s\n",
		productTime.Seconds(), referenceTime.Seconds())
	return text.String()
}

// quantiles returns a row of relative uncertainties, for the problems with American exercise or for the others.
func (s *Summary) quantiles(american bool) string {
	var uncertainties []float64
	for _, v := range s.verdicts {
		if v.Want.Grids > 0 && v.Case.Reference.American == american {
			uncertainties = append(uncertainties, v.Want.Uncertainty/v.Want.scale())
		}
	}
	if len(uncertainties) == 0 {
		return ""
	}
	slices.Sort(uncertainties)
	var row strings.Builder
	for _, share := range []float64{0.5, 0.9, 0.99, 1} {
		index := min(int(share*float64(len(uncertainties))), len(uncertainties)-1)
		fmt.Fprintf(&row, " %8.1e", uncertainties[index])
	}
	return row.String()
}
