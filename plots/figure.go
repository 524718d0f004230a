// Package plots draws studies and solutions as PNG at 300 dpi, SVG or PDF. Series get
// the colour-blind-safe colours of Okabe and Ito (2008) and distinct markers, and the
// legend stands below the axes, clear of the data.
package plots

import (
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/corridor/corridor/internal/atomicfile"
	"github.com/corridor/corridor/internal/fault"
)

// Panel is a [Chart] or a [Heatmap].
type Panel interface {
	draw(c draw.Canvas)
	// legendHeight is the room it needs below axes of the given width.
	legendHeight(width vg.Length) vg.Length
}

// Figure is a row of panels.
type Figure []Panel

// Save writes the figure, whole or not at all, in the format of the path's extension.
func (f Figure) Save(path string) error {
	format := strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
	if err := CheckFormat(format); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return f.Write(w, format) })
}

// CheckFormat returns an error unless the format is "png", "svg" or "pdf".
func CheckFormat(format string) error {
	if format != "png" && format != "svg" && format != "pdf" {
		return fault.Invalid("", "%q is not a picture format; use png, svg or pdf", format)
	}
	return nil
}

// Write draws the figure in the given format.
func (f Figure) Write(w io.Writer, format string) error {
	if err := CheckFormat(format); err != nil {
		return err
	}
	if len(f) == 0 || slices.Contains(f, nil) {
		return fault.Invalid("figure", "has no panels, or a nil one; a surface or laws must be asked for in corridor.Options")
	}
	const margin = 3 * vg.Millimeter
	width, height := 6*vg.Inch, 4*vg.Inch
	if len(f) > 1 {
		width, height = 4.4*vg.Inch, 3.4*vg.Inch
	}
	var legend vg.Length
	for _, panel := range f {
		legend = max(legend, panel.legendHeight(width-2*margin))
	}
	var canvas vg.CanvasWriterTo
	switch total := width * vg.Length(len(f)); format {
	case "svg":
		canvas = svgCanvas{vgsvg.New(total, height+legend)}
	case "pdf":
		canvas = pdfCanvas{vgpdf.New(total, height+legend)}
	default:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(total, height+legend), vgimg.UseDPI(300))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Rectangle.Path())
	for i, panel := range f {
		cell := draw.Tiles{Cols: len(f), Rows: 1}.At(page, i, 0)
		// Panels with a shorter legend keep their axes level with the others.
		panel.draw(draw.Crop(cell, margin, -margin, margin+legend-panel.legendHeight(width-2*margin), -margin))
	}
	_, err := canvas.WriteTo(w)
	return err
}
