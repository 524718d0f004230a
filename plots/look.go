package plots

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/canvas"
	"github.com/corridor/corridor/internal/fault"
)

// Look fits a figure to a page. The zero value suits a screen.
type Look struct {
	// Width and Height are those of the whole figure. With no Height, it is as tall as it needs to be.
	Width, Height Length
	// FontSize is in points. By default it is 8 for a Width of up to 190 mm, and otherwise 10.
	FontSize float64
	Font     Font
	// BlackAndWhite tells series apart by markers and dashes alone, and shades a heatmap in grey.
	BlackAndWhite bool
	// DPI is the resolution of a PNG, by default 300.
	DPI int

	// Title replaces that of the first panel. NoTitle removes those of all.
	Title   string
	NoTitle bool
	// What is set in X or Y changes that axis of the first panel, and of each other one whose axis
	// has the same label and scale.
	X, Y Axis

	Legend Place
	// Names replaces labels in the legend. A key is the label, or its part before ": ", without \( and \).
	Names map[string]string
	// NoNotes leaves each [Line.Note], such as a fitted order, out of the legend.
	NoNotes bool
}

// Length is a distance in points: write 85*plots.Millimetre, say.
type Length float64

// Units, and the usual widths in a journal.
const (
	Inch       Length = 72
	Millimetre Length = Inch / 25.4
	OneColumn  Length = 85 * Millimetre
	TwoColumns Length = 175 * Millimetre
)

// Font is a family of fonts. By default it is Sans or, in the format tex, that of the document.
type Font string

// The fonts, which have the widths of Arial and of Times.
const (
	Sans  Font = "sans"
	Serif Font = "serif"
)

// Place says where a legend stands. By default it is Below.
type Place string

// The places. For a corner, the vertical axis grows until the legend covers no data, if it may.
const (
	Below       Place = "below"
	Above       Place = "above"
	Right       Place = "right"
	TopLeft     Place = "top-left"
	TopRight    Place = "top-right"
	BottomLeft  Place = "bottom-left"
	BottomRight Place = "bottom-right"
	Nowhere     Place = "none"
)

func (p Place) corner() bool { return strings.Contains(string(p), "-") }

const (
	longestSide = 1000 * Millimetre
	maxPixels   = 1e8
)

// Validate reports a mistake that shows without a figure.
func (l Look) Validate() error {
	places := []Place{"", Below, Above, Right, TopLeft, TopRight, BottomLeft, BottomRight, Nowhere}
	side := func(name string, length Length) error {
		if length != 0 && !(length >= 20*Millimetre && length <= longestSide) {
			return fault.Invalid("size", "has a %s of %.4g mm; it must be between 20 and 1000 mm", name, length/Millimetre)
		}
		return nil
	}
	switch {
	case l.Font != "" && l.Font != Sans && l.Font != Serif:
		return fault.Invalid("font", "is %q; it must be sans or serif", l.Font)
	case !slices.Contains(places, l.Legend):
		return fault.Invalid("legend", "is %q; it must be one of %s", l.Legend, strings.Trim(fmt.Sprint(places[1:]), "[]"))
	case l.NoTitle && l.Title != "":
		return fault.Invalid("title", "cannot be combined with no title; keep one")
	}
	return cmp.Or(side("width", l.Width), side("height", l.Height), fault.Within("font size", l.fontSize(), 4, 72),
		fault.Within("dpi", float64(l.dpi()), 30, 2400), l.X.check("x"), l.Y.check("y"))
}

func (l Look) fontSize() float64 {
	if l.Width > 0 && l.Width <= 190*Millimetre {
		return cmp.Or(l.FontSize, 8)
	}
	return cmp.Or(l.FontSize, 10)
}

func (l Look) dpi() int { return cmp.Or(l.DPI, 300) }

func (l Look) family() canvas.Family {
	return map[Font]canvas.Family{Sans: canvas.Sans, Serif: canvas.Serif}[l.Font]
}

// restyle applies the titles, axes and names, and returns a warning for each name that is of no use.
func (l Look) restyle(panels []*panel) (warnings []string) {
	first, unused := *panels[0], maps.Clone(l.Names)
	var labels []string
	for _, p := range panels {
		if l.NoTitle || l.Title != "" && p.Title == first.Title {
			p.Title = l.Title
		}
		if p.X.like(first.X) {
			p.X = p.X.changedBy(l.X)
		}
		if p.Y.like(first.Y) {
			p.Y = p.Y.changedBy(l.Y)
		}
		p.Lines = slices.Clone(p.Lines)
		for i := range p.Lines {
			line := &p.Lines[i]
			key, rest := l.nameOf(line.Label)
			if name, renamed := l.Names[key]; renamed {
				line.Label = name + rest
				delete(unused, key)
			}
			if key != "" && !slices.Contains(labels, key) {
				labels = append(labels, key)
			}
			if l.NoNotes {
				line.Note = ""
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(unused)) {
		warnings = append(warnings, fmt.Sprintf("the legend has no %q to rename; it has %q", key, labels))
	}
	return warnings
}

// nameOf splits a label into its key for Names and the rest.
func (l Look) nameOf(label string) (key, rest string) {
	plain := strings.NewReplacer(`\(`, "", `\)`, "").Replace
	for _, whole := range []string{label, plain(label)} {
		if _, found := l.Names[whole]; found {
			return whole, ""
		}
	}
	key, _, _ = strings.Cut(label, ": ")
	return plain(key), label[len(key):]
}
