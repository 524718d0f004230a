package corridor_test

import (
	"context"
	"fmt"
	"log"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

// A double knock-out call, monitored weekly.
func Example() {
	p := corridor.Problem{
		Model: process.GBM{Vol: fn.Const(0.3), Rate: fn.Const(0.1)},
		Start: 100, Horizon: 1, Payoff: fn.Call(90),
		Lower: fn.Const(80), Upper: fn.Const(120), Dates: corridor.EvenDates(50, 1),
	}
	result, err := corridor.Solve(context.Background(), p, schemes.Auto{}, corridor.Options{Tol: 1e-10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.9f by %s\n", result.Value, result.Scheme)
	// Output: 1.262425862 by markovchain
}

// The chance that Brownian motion has reached 1 by time 1 is 2Φ(−1).
func ExampleLaws() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1)}
	result, err := corridor.Solve(context.Background(), p, schemes.Auto{}, corridor.Options{Laws: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f\n", result.Laws.ExitUpper[len(result.Laws.Times)-1])
	// Output: 0.31731
}
