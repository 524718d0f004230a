package problemfile_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
)

// withSerial sets today, and a parameter that a spreadsheet would show as 20 March 2026.
const withSerial = "today=2026-01-15;params.N=46101;"

func TestALargeParameterIsNoDate(t *testing.T) {
	const settings = withSerial + "horizon=2026-06-19;start=47000;payoff=call(N);lower=t < 2026-03-20 ? N : N - 100*t"
	for way, got := range everyWay(t, settings) {
		if got.err != nil || got.warnings != "" {
			t.Fatalf("%s gave %v and %q", way, got.err, got.warnings)
		}
		cases.Near(t, "the payoff as "+way, got.Payoff.At(0, 47000), 899, 0)
		cases.Near(t, "the barrier as "+way, got.Lower.At(0.25, 0), 46076, 0)
	}
	for way, got := range everyWay(t, withSerial+"horizon=(N - 46037)/365") {
		if got.err != nil {
			t.Fatalf("%s gave %v", way, got.err)
		}
		cases.Near(t, "a difference of day numbers as "+way, got.Horizon, 64.0/365, 0)
	}
}

func TestADayNumberThatIsUsedAsATimeIsNamed(t *testing.T) {
	for _, use := range []string{
		"horizon=N",
		"horizon=N + 2/365",
		"monitoring=[0.1, N]",
		"window=[0, N]",
		"vol=[[0, 0.2], [N, 0.3]]",
		"lower=t < N ? 90 : 95",
		"lower=0.1 < t <= n ? 90 : 95",
		"lower=90 + min(N, t)",
	} {
		for way, got := range everyWay(t, withSerial+use) {
			if !errors.Is(got.err, corridor.ErrInvalid) || !strings.Contains(got.err.Error(), "params.N: is 46101") {
				t.Errorf("%s as %s gave %v", use, way, got.err)
			}
		}
	}
	for _, use := range []string{"lower=90*exp(-1e-6*(N - t))", "lower=90 + t/N", "lower=t < 46101 ? 90 : 95"} {
		for way, got := range everyWay(t, withSerial+use) {
			if got.err != nil || !strings.Contains(got.warnings, "lower seems to use 46101 as a time") {
				t.Errorf("%s as %s gave %v and %q", use, way, got.err, got.warnings)
			}
		}
	}
}
