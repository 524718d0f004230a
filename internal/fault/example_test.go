package fault_test

import (
	"errors"
	"fmt"

	"github.com/corridor/corridor/internal/fault"
)

func ExampleInvalid() {
	err := fault.Invalid("vol", "is %g; it must be positive", -1.0)
	fmt.Println(err, errors.Is(err, fault.ErrInvalid))
	// Output: vol: is -1; it must be positive true
}
