package version_test

import (
	"fmt"

	"github.com/corridor/corridor/internal/version"
)

// A test binary is built from a checkout.
func ExampleString() {
	fmt.Println(version.String())
	// Output: devel
}
