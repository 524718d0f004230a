package textfile_test

import (
	"fmt"

	"github.com/corridor/corridor/internal/textfile"
)

func ExampleLegacy() {
	fmt.Println(textfile.Legacy([]byte("Caf\xe9 \x80")), textfile.Legacy([]byte("Café €")))
	// Output: Café € Café €
}
