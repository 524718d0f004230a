// Package gallery recomputes the numerical tables and figures of the five papers that
// Corridor is built on, and sets each value beside the printed one. It also shows the
// textbook methods beside the kernels.
package gallery

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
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
	// Note says how to read the rows, where that is not plain.
	Note string
	Rows []Row
	// Figure is nil if there is none.
	Figure plots.Figure
}

// String returns the exhibit as a table.
func (e Exhibit) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n", e.Name, e.Title)
	out := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	if len(e.Rows) > 0 {
		fmt.Fprintln(out, "\t\tprinted\tours\twithin")
	}
	var reasons []string
	for _, r := range e.Rows {
		if r.Known != nil && !slices.Contains(reasons, r.Known.Reason) {
			reasons = append(reasons, r.Known.Reason)
		}
		printed, verdict := cmp.Or(r.Text, fmt.Sprintf("%.10g", r.Printed)), ""
		if err := r.Check(); err != nil {
			verdict = fmt.Sprintf("  DISAGREES: %v", err)
		} else if r.Known != nil {
			verdict = fmt.Sprintf("  differs [%d]", slices.Index(reasons, r.Known.Reason)+1)
		}
		fmt.Fprintf(out, "\t%s\t%s\t%.10g\t%.2g%s\n", r.Label, printed, r.Ours, r.Tolerance, verdict)
	}
	out.Flush()
	for i, reason := range reasons {
		fmt.Fprintf(&text, "  [%d] %s\n", i+1, reason)
	}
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
	return slices.Concat(liangBorovkov(), horfelt(), kwok(), ishitani(), baselines())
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
	ctx = cmp.Or(ctx, context.Background())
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

// tight is the tolerance of our values: far below any digit that is printed.
var tight = corridor.Options{Tol: 1e-9}

// row sets our value beside a printed number.
func (w *workshop) row(printed string, ours float64, label string, args ...any) {
	w.add(Row{Label: fmt.Sprintf(label, args...), Text: printed, Printed: w.number(printed), Ours: ours,
		Tolerance: lastUnit(printed) / 2})
}

// formula sets our value beside that of a printed formula.
func (w *workshop) formula(printed, ours float64, label string) {
	w.add(Row{Label: label, Kind: Formula, Printed: printed, Ours: ours, Tolerance: formulaTolerance})
}

// order sets a fitted order or slope beside the one that the source claims.
func (w *workshop) order(claimed, ours float64, label string) {
	w.add(Row{Label: label, Kind: Order, Printed: claimed, Ours: ours, Tolerance: orderTolerance})
}

func (w *workshop) add(r Row) {
	for _, group := range differences {
		if ours, known := group.ours[r.Label]; known && group.exhibit == w.Name {
			r.Known = &Difference{Reason: group.reason, Expected: w.number(ours), Within: lastUnit(ours)}
		}
	}
	w.Rows = append(w.Rows, r)
}

func (w *workshop) number(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	w.Fail(err)
	return v
}

// table splits printed rows into cells. They stay text, which keeps their trailing zeros.
func table(text string) (rows [][]string) {
	for line := range strings.Lines(strings.TrimSpace(text)) {
		rows = append(rows, strings.Fields(line))
	}
	return rows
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
		return w.solve(p, scheme, tight).Value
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
