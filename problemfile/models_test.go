package problemfile_test

import (
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/process"
)

func ExampleLoadProblem() {
	p, err := problemfile.LoadProblem("daniels", "horizon=2", "monitoring=4")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Dates)
	// Output: [0.5 1 1.5 2]
}

func TestLoadProblemRefusesBadSettings(t *testing.T) {
	for _, setting := range []string{"horizon", "horizn=2", "horizon=-1", "=", ""} {
		if _, err := problemfile.LoadProblem("daniels", setting); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("%q gave %v", setting, err)
		}
	}
}

func TestEveryKeyOfEveryModelIsReadAndDocumented(t *testing.T) {
	var manual []byte
	for _, page := range []string{"problem-files", "jumps", "second-factor"} {
		text, err := os.ReadFile("../docs/" + page + ".md")
		if manual = append(manual, text...); err != nil {
			t.Fatal(err)
		}
	}
	for _, model := range process.Models() {
		text := fmt.Sprintf("model = %q\nstart = 1\nhorizon = 1\n", model.Name())
		written := map[string]float64{}
		model.Edit(func(p process.Parameter) {
			if written[p.Key] = float64(len(written)+1) / 16; p.Key == "nig_alpha" || p.Key == "cgmy_m" {
				written[p.Key] += 2 // for the price to have a mean
			}
			text += fmt.Sprintf("%s = %g\n", p.Key, written[p.Key])
			if !strings.Contains(string(manual), "`"+p.Key+"`") {
				t.Errorf("the manual does not have %s", p.Key)
			}
		})
		spec, err := problemfile.Read(strings.NewReader(text), "model.toml")
		if err != nil {
			t.Fatal(err)
		}
		problem, err := spec.Problem()
		if err != nil {
			t.Fatal(err)
		}
		problem.Model.Edit(func(p process.Parameter) {
			if p.Number != nil && *p.Number != written[p.Key] || p.Func != nil && p.Func.At(0, 0) != written[p.Key] {
				t.Errorf("%s lost its %s", model.Name(), p.Key)
			}
		})
	}
}
