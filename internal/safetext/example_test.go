package safetext_test

import (
	"fmt"

	"github.com/corridor/corridor/internal/safetext"
)

func Example() {
	fmt.Println(safetext.Cell("=1+1"), safetext.Markdown("a|b"))
	// Output: '=1+1 a\|b
}
