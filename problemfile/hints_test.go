package problemfile_test

import (
	"strings"
	"testing"
)

func TestAMarketQuoteIsNotTakenForItsCoefficient(t *testing.T) {
	for name, want := range map[string]string{
		"zero_rates":       "forward rates",
		"ZeroRate":         "forward rates",
		"yield_curve":      "forward rates",
		"discount_factors": "log(D1/D2)",
		"implied_vol":      "forward vols",
		"iv":               "forward vols",
		"vol_surface":      "forward vols",
	} {
		for way, got := range everyWay(t, name+"=0.2") {
			if got.err == nil {
				t.Fatalf("%s as %s was accepted", name, way)
			}
			message := got.err.Error()
			explains := strings.Contains(message, "not instantaneous") && strings.Contains(message, want)
			if !explains || strings.Contains(message, "nearest") {
				t.Errorf("%s as %s gave %v", name, way, got.err)
			}
		}
	}
}

func TestOnlyALikelyKeyIsCalledTheNearest(t *testing.T) {
	for name, want := range map[string]string{
		"horzn":         "horizon",
		"rates":         "rate",
		"monitor":       "monitoring",
		"version":       "format_version",
		"spot_level":    "start",
		"vol_pct":       "vol",
		"upper_limit":   "upper",
		"recovery_rate": "",
		"rate_floor":    "",
		"start_date":    "",
		"everything":    "",
		"account":       "",
		"barrier_shift": "",
	} {
		err := everyWay(t, name+"=1")["a setting"].err
		if err == nil {
			t.Fatalf("%s was accepted", name)
		}
		_, suggested, _ := strings.Cut(err.Error(), `the nearest is "`)
		suggested, _, _ = strings.Cut(suggested, `"`)
		if suggested != want {
			t.Errorf("%s gave %v; want the suggestion %q", name, err, want)
		}
	}
	err := everyWay(t, "recovery_rate=1")["a table"].err
	if err == nil || !strings.Contains(err.Error(), "--keep") || strings.Contains(err.Error(), "nearest") {
		t.Errorf("a column that may be an input gave %v", err)
	}
}
