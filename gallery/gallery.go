// Package gallery recomputes the numerical tables and figures of the five papers that
// Corridor is built on, and sets each value beside the printed one.
package gallery

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/study"
)

// Exhibit is one table or figure.
type Exhibit struct {
	Name, Title string
	// Note explains any tolerance that is wider than the printed digits.
	Note string
	Rows []Row
	// Figure is nil if there is none.
	Figure plots.Figure
}

// Row is one number of a paper.
type Row struct {
	Label                    string
	Printed, Ours, Tolerance float64
}

// Agrees reports whether our value is within the tolerance of the printed one.
func (r Row) Agrees() bool { return math.Abs(r.Ours-r.Printed) <= r.Tolerance }

// String returns the exhibit as a table.
func (e Exhibit) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n", e.Name, e.Title)
	out := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	if len(e.Rows) > 0 {
		fmt.Fprintln(out, "\t\tprinted\tours\twithin")
	}
	for _, r := range e.Rows {
		fmt.Fprintf(out, "\t%s\t%.10g\t%.10g\t%.2g%s\n", r.Label, r.Printed, r.Ours, r.Tolerance, map[bool]string{false: "  DISAGREES"}[r.Agrees()])
	}
	out.Flush()
	if e.Note != "" {
		fmt.Fprintf(&text, "  %s\n", e.Note)
	}
	return text.String()
}

type entry struct {
	name, title string
	compute     func(*workshop)
}

func entries() []entry {
	return slices.Concat(liangBorovkov(), horfelt(), kwok(), ishitani())
}

// Names lists the exhibits.
func Names() (names []string) {
	for _, e := range entries() {
		names = append(names, e.name)
	}
	return names
}

// Compute works out one exhibit.
func Compute(ctx context.Context, name string) (Exhibit, error) {
	for _, e := range entries() {
		if e.name == name {
			w := workshop{ctx: ctx, Exhibit: Exhibit{Name: name, Title: e.title}}
			e.compute(&w)
			return w.Exhibit, w.Err()
		}
	}
	return Exhibit{}, fault.Invalid("", "%q is not in the gallery, which has %s", name, strings.Join(Names(), ", "))
}

// workshop builds an exhibit. It keeps the first error, so that each reads as a recipe.
type workshop struct {
	ctx context.Context
	Exhibit
	fault.Latch
}

func (w *workshop) row(printed, ours, tolerance float64, label string, args ...any) {
	w.Rows = append(w.Rows, Row{fmt.Sprintf(label, args...), printed, ours, tolerance})
}

// problem returns a built-in example with settings "key=value;key=value".
func (w *workshop) problem(example, settings string, args ...any) corridor.Problem {
	spec, err := problemfile.Example(example)
	for setting := range strings.FieldsFuncSeq(fmt.Sprintf(settings, args...), func(r rune) bool { return r == ';' }) {
		w.Fail(err)
		key, value, _ := strings.Cut(setting, "=")
		spec, err = spec.With(key, value)
	}
	p, compileErr := spec.Problem()
	w.Fail(cmp.Or(err, compileErr))
	return p
}

func (w *workshop) scheme(name string) corridor.Scheme {
	s, err := schemes.Parse(name)
	w.Fail(err)
	return s
}

func (w *workshop) solve(p corridor.Problem, scheme string, o corridor.Options) corridor.Result {
	result, err := corridor.Solve(w.ctx, p, w.scheme(scheme), o)
	w.Fail(err)
	return result
}

// value solves at resolution n, or to nine digits if n is 0.
func (w *workshop) value(p corridor.Problem, scheme string, n int) float64 {
	if n == 0 {
		return w.solve(p, scheme, corridor.Options{Tol: 1e-9}).Value
	}
	return w.solve(p, scheme, corridor.Options{N: n}).Value
}

func (w *workshop) study(p corridor.Problem, c study.Config, names ...string) *study.Study {
	for _, name := range names {
		c.Schemes = append(c.Schemes, w.scheme(name))
	}
	s, err := study.Run(w.ctx, p, c)
	if w.Fail(err); err != nil {
		return &study.Study{Series: make([]study.Series, len(names))}
	}
	return s
}

func line(label string, color int, style plots.Style, xs []float64, f func(float64) float64) plots.Line {
	l := plots.Line{Label: label, X: xs, Style: style, Color: color}
	for _, x := range xs {
		l.Y = append(l.Y, f(x))
	}
	return l
}
