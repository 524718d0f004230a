package plots

// Chart is a set of lines on common axes.
type Chart struct {
	Title string
	X, Y  Axis
	Lines []Line
}

func (c Chart) panel() *panel { return &panel{Chart: c} }

// Line is one series. A point that its axes cannot show, such as a NaN, is a gap. A line that lies
// on an earlier one gets dashes and larger, open markers, so that both stay visible.
type Line struct {
	// Label is its entry in the legend. With none, or with no point to show, it has no entry.
	Label string
	// X and Y must have the same length.
	X, Y  []float64
	Style Style
	// Color picks its colour and marker, counting from 0. Left at 0, it is the first that no other line
	// of the same Style has. Thin lines with no label keep 0, as a bundle of paths should.
	Color int
	// Note follows the label in the legend.
	Note string
	// Slope, if not 0, asks for a triangle of that slope beside the line. Both axes must be logarithmic.
	Slope float64
}

// Style says how a line is drawn.
type Style int

// The styles.
const (
	Marked Style = iota // a line with markers
	Smooth              // a line alone
	Thin                // a thin one, for sample paths
	Dashed              // a fitted law
	Guide               // thin and grey; it never widens the axes
	Dots                // small points alone
	Hollow              // open circles alone
)

// curve returns the line through f at each x.
func curve(label string, color int, xs []float64, f func(float64) float64) Line {
	l := Line{Label: label, X: xs, Style: Smooth, Color: color}
	for _, x := range xs {
		l.Y = append(l.Y, f(x))
	}
	return l
}
