package schemes_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/schemes"
)

var (
	problems  = flag.Int("problems", 24, "how many random problems TestEstimates draws")
	firstSeed = flag.Int("first", 0, "the seed of the first of them")
)

// audited lists the schemes with the tightest tolerance, in digits, that each is asked for.
var audited = []struct {
	name   string
	digits float64
}{{"auto", 10}, {"analytic", 10}, {"spectral", 10}, {"markovchain", 7}, {"fgt", 7}, {"fortet", 8}, {"fdm", 6}, {"lattice", 5}}

type score struct{ solved, refused, short, understated, beyondTol int }

// reference is the tightest value that auto can reach.
func reference(p corridor.Problem) (corridor.Result, error) {
	result, err := corridor.Solve(context.Background(), p, schemes.Auto{}, corridor.Options{Tol: 2e-12})
	if errors.Is(err, corridor.ErrTolerance) && result.ErrorEstimate < 1e-9*max(1, result.Abs()) {
		err = nil
	}
	return result, err
}

// TestEstimates solves random problems to random tolerances by every scheme that takes
// them. It counts the solves whose error exceeds three times their estimate, or the
// tolerance, by more than the reference's own estimate.
func TestEstimates(t *testing.T) {
	count := *problems
	if testing.Short() {
		count = 3
	}
	var mu sync.Mutex
	scores, unsettled, affected := make([]score, len(audited)), 0, 0
	t.Run("draw", func(t *testing.T) {
		for seed := *firstSeed; seed < *firstSeed+count; seed++ {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				random := rand.New(rand.NewPCG(uint64(seed), 1))
				text := cases.Random(random)
				p := cases.Parse(t, text)
				want, err := reference(p)
				if err != nil {
					t.Logf("no reference: %v\n%s", err, text)
					mu.Lock()
					defer mu.Unlock()
					unsettled++
					return
				}
				bad := false
				for i, a := range audited {
					scheme, _ := schemes.Parse(a.name)
					tol := math.Pow(10, -3-(a.digits-3)*random.Float64())
					got, err := corridor.Solve(context.Background(), p, scheme, corridor.Options{Tol: tol})
					scale := max(1, want.Abs())
					miss := math.Hypot(got.Value-want.Value, got.Imag-want.Imag) - want.ErrorEstimate
					mu.Lock()
					switch s := &scores[i]; {
					case errors.Is(err, corridor.ErrUnsupported):
						s.refused++
					case errors.Is(err, corridor.ErrTolerance):
						s.short++
					case err != nil:
						t.Errorf("%s: %v\n%s", a.name, err, text)
					default:
						s.solved++
						if miss > 3*got.ErrorEstimate+1e-13*scale {
							s.understated++
							bad = true
							t.Logf("understated: %s (%s) n=%d tol %.1e error %.1e estimate %.1e\n%s", a.name, got.Scheme, got.N, tol, miss, got.ErrorEstimate, text)
						}
						if miss > tol*scale {
							s.beyondTol++
							t.Logf("beyond tol: %s (%s) n=%d tol %.1e error %.1e estimate %.1e\n%s", a.name, got.Scheme, got.N, tol, miss, got.ErrorEstimate, text)
						}
					}
					mu.Unlock()
				}
				mu.Lock()
				defer mu.Unlock()
				if bad {
					affected++
				}
			})
		}
	})
	for i, s := range scores {
		t.Logf("%-12s %+v", audited[i].name, s)
		if 100*s.understated > s.solved || 100*s.beyondTol > s.solved {
			t.Errorf("%s understates its error in more than 1%% of %d solves", audited[i].name, s.solved)
		}
	}
	t.Logf("%d of %d problems had an understated error in any scheme; %d had no reference", affected, count, unsettled)
	if 100*affected > count || 100*unsettled > count {
		t.Error("more than 1% of the problems were affected")
	}
}
