package premium_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/premium"
	"github.com/corridor/corridor/process"
)

func TestCases(t *testing.T) {
	for _, id := range strings.Fields("put put-high-dividend put-near-the-boundary put-ten-years put-one-week put-exercise-now call-with-yield call-never-early perpetual-put") {
		c := cases.Get(t, "exercise/"+id)
		c.Judge(t, cases.Solve(t, c.Problem, premium.Scheme{}, corridor.Options{Tol: 1e-10}), 1e-10)
	}
	if order := cases.Get(t, "exercise/put").Order(t, premium.Scheme{}, 4, 8, 16); order < 7 {
		t.Errorf("the order is %.1f", order)
	}
}

func TestOtherClaimsAreRefused(t *testing.T) {
	for _, change := range []func(*corridor.Problem){
		func(p *corridor.Problem) { p.Payoff = fn.Put(100).Plus(1) },
		func(p *corridor.Problem) { p.Upper = fn.Const(120) },
		func(p *corridor.Problem) { p.American = false },
		func(p *corridor.Problem) { p.Potential = fn.OfT(math.Sqrt) },
		func(p *corridor.Problem) {
			p.Model = process.GBM{Vol: fn.Const(0.2), Rate: fn.Const(-0.01), Dividend: fn.Const(-0.02)}
		},
	} {
		p := cases.Get(t, "exercise/put").Problem
		change(&p)
		if err := corridor.Check(p, premium.Scheme{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) {
			t.Errorf("%+v gave %v", p, err)
		}
	}
}

func Example() {
	p := corridor.Problem{Model: process.GBM{Rate: fn.Const(0.05), Vol: fn.Const(0.25)}, Start: 100, Horizon: 1, Payoff: fn.Put(100), American: true}
	result, err := corridor.Solve(context.Background(), p, premium.Scheme{}, corridor.Options{Tol: 1e-10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.9f, and exercise now below %.2f\n", result.Value, result.Exercise[0].To)
	// Output: 7.974482342, and exercise now below 74.89
}
