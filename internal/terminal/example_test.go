package terminal_test

import (
	"fmt"
	"log"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/terminal"
	"github.com/corridor/corridor/process"
)

// The mean of the positive part of a standard normal is 1/√(2π).
func ExamplePayoff_Expect() {
	unit, err := process.NewUnit(process.Brownian{}, 0, 1)
	if err != nil {
		log.Fatal(err)
	}
	law := terminal.Normal(0, 1)
	payoff := terminal.New(fn.Call(0), terminal.Chart{Unit: unit, Horizon: 1}, law)
	sum, err := payoff.Expect(law, 1e-12)
	fmt.Printf("%.10f %v\n", sum.Value, err)
	// Output: 0.3989422804 <nil>
}
