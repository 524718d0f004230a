package exact_test

import (
	"fmt"

	"github.com/corridor/corridor/internal/exact"
)

func ExampleDrawFrom() {
	c, _ := exact.DrawFrom("sparre-andersen", 3)
	fmt.Println(c.Problem)
	fmt.Printf("%.10g\n", c.Value.Value)
	// Output:
	// {"horizon":1.09,"model":"brownian","monitoring":5,"payoff":1,"rebate":0,"start":-0.3474,"upper":-0.3474,"vol":0.5872}
	// 0.24609375
}
