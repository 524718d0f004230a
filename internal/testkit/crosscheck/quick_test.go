package crosscheck

import (
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/schemes"
)

// The seeds of the quick run. They are a stretch in which no problem takes more than about a second.
const (
	firstQuickSeed = 30
	quickSeeds     = 36
	shortSeeds     = 5
)

// TestQuickRun fails on a wrong number. A refusal and a shortfall are honest, and only their share is limited.
func TestQuickRun(t *testing.T) {
	count := uint64(quickSeeds)
	if testing.Short() {
		count = shortSeeds
	}
	var cases []Case
	for k := range count {
		cases = append(cases, Generate(firstQuickSeed+k))
	}
	agreed := 0
	for v := range checkAll(t, Checker{Scheme: schemes.Auto{}, Tol: corridor.DefaultTol}, cases) {
		switch {
		case v.Outcome == Agreed:
			agreed++
		case v.Outcome.IsFault():
			t.Error(v)
		default:
			t.Log(v)
		}
	}
	if 10*agreed < 9*len(cases) {
		t.Errorf("only %d of %d problems were confirmed, which is less than nine in ten", agreed, len(cases))
	}
}
