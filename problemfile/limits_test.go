package problemfile_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/problemfile"
)

// endless is a line that never ends. It fails once it has been read far past every limit, so that a
// reader that does not stop fails the test and does not hang it.
type endless struct{ given int }

var endlessChunk = []byte(strings.Repeat("1", 1<<16))

func (e *endless) Read(p []byte) (int, error) {
	if e.given > 3*problemfile.MaxSize {
		return 0, errors.New("the reading went on and on")
	}
	n := copy(p, endlessChunk)
	e.given += n
	return n, nil
}

func TestAnEndlessLineIsCutOff(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const refusal = "cannot read further: the line runs far past the limit of 16 MiB"
	for start, want := range map[string]string{
		"":                           "f:1: " + refusal,
		"id,start\na,1\nb,":          "a=1 | f:3: " + refusal,
		`{"id": "a"}` + "\n{\"id\":": "a=0 | f:2: " + refusal,
	} {
		got := summary(problemfile.RowOptions{}, io.MultiReader(strings.NewReader(start), new(endless)))
		if !strings.HasPrefix(got, want) {
			t.Errorf("after %q it gave %.200s", start, got)
		}
	}
	_, err := problemfile.Read(new(endless), "stdin")
	if !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), "larger than the limit") {
		t.Errorf("an endless problem gave %v", err)
	}
}

func TestACoefficientHasNoMorePointsThanABoundary(t *testing.T) {
	points := "[" + strings.Repeat("[1,1],", corridor.MaxDates+1) + "]"
	for _, key := range []string{"vol", "running"} {
		_, err := problemfile.LoadProblem("down-out-call", key+"="+points)
		if !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), key+": has 100001 points") {
			t.Errorf("%s gave %v", key, err)
		}
	}
	zeros := make([]float64, corridor.MaxDates+1)
	if _, err := fn.Points(zeros, zeros); !errors.Is(err, corridor.ErrInvalid) {
		t.Errorf("one point past the limit gave %v", err)
	}
	if _, err := fn.Points(zeros[1:], zeros[1:]); err != nil {
		t.Errorf("the limit itself gave %v", err)
	}
}
