// Package plots draws studies, sweeps, solutions and data of one's own, as PNG, SVG, PDF or PGF
// for LaTeX. A [Figure] says what to show, and a [Look] fits it to a journal. Series get the
// colour-blind-safe colours of Okabe and Ito (2008), with distinct markers or dashes.
//
// In any title or label, \( and \) enclose mathematics in the notation of TeX, as in
// `error in \(\partial^2 v / \partial x^2\)`. A dollar sign is plain text.
//
// A function that is given a nil study, sweep, surface or law returns an empty Figure, and saving that is an error.
package plots

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/atomicfile"
	"github.com/corridor/corridor/internal/canvas"
	"github.com/corridor/corridor/internal/fault"
)

// Panel is a [Chart] or a [Heatmap].
type Panel interface{ panel() *panel }

// Figure is a row of panels. It wraps into several rows if it is narrow or has more than three.
type Figure []Panel

// Save is [Look.Save] with the default look and no warnings.
func (f Figure) Save(path string) error {
	_, err := Look{}.Save(f, path)
	return err
}

// Write is [Look.Write] with the default look and no warnings.
func (f Figure) Write(w io.Writer, format string) error {
	_, err := Look{}.Write(f, w, format)
	return err
}

// Save writes the figure, whole or not at all, in the format of the path's extension. The warnings
// name whatever could not be drawn as it was asked for, such as a character that no font has.
func (l Look) Save(f Figure, path string) (warnings []string, err error) {
	format := strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
	page, err := l.lay(f, format)
	if err != nil {
		return nil, err
	}
	err = atomicfile.Write(path, page.write)
	return page.Warnings, err
}

// Write draws the figure in the given format, with the warnings of [Look.Save].
func (l Look) Write(f Figure, w io.Writer, format string) (warnings []string, err error) {
	page, err := l.lay(f, format)
	if err != nil {
		return nil, err
	}
	err = page.write(w)
	return page.Warnings, err
}

func (p *page) write(w io.Writer) error {
	c := canvas.New(p.Page)
	p.draw(c)
	_, err := c.WriteTo(w)
	return err
}

// CheckFormat returns an error unless the format is "png", "svg", "pdf" or "tex".
func CheckFormat(format string) error {
	if !slices.Contains([]string{"png", "svg", "pdf", "tex"}, format) {
		return fault.Invalid("", "%q is not a picture format; use png, svg, pdf or tex", format)
	}
	return nil
}
