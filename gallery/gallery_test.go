package gallery_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"testing"

	"github.com/corridor/corridor/gallery"
)

func TestEveryPrintedNumberIsReproduced(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for _, name := range gallery.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			exhibit, err := gallery.Compute(t.Context(), name)
			if err != nil {
				t.Fatal(err)
			}
			for _, row := range exhibit.Rows {
				if !row.Agrees() {
					t.Errorf("%+v", row)
				}
			}
			if exhibit.Figure != nil || len(exhibit.Rows) == 0 {
				if err := exhibit.Figure.Write(io.Discard, "svg"); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func ExampleCompute() {
	exhibit, err := gallery.Compute(context.Background(), "horfelt-table-4.1")
	if err != nil {
		log.Fatal(err)
	}
	row := exhibit.Rows[0]
	fmt.Printf("%s: printed %g, ours %.3f\n", row.Label, row.Printed, row.Ours)
	// Output: K=100 σ=0.3 m=50 H=155 continuous: printed 12.775, ours 12.775
}
