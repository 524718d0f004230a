package plots

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/corridor/corridor/internal/fault"
)

// Heatmap shows a function on a rectangle in colour, with a scale beside it.
type Heatmap struct {
	Title, XLabel, YLabel    string
	Left, Right, Bottom, Top float64
	// At gives the value, or NaN to leave a point blank.
	At func(x, y float64) float64
}

func (Heatmap) legendHeight(vg.Length) vg.Length { return 0 }

// picture fills the data area with an image.
func picture(img image.Image) layer {
	return func(c draw.Canvas, _ *plot.Plot) { c.DrawImage(c.Rectangle, img) }
}

func (h Heatmap) draw(c draw.Canvas) {
	const size = 420
	values, lo, hi := make([]float64, size*size), math.Inf(1), math.Inf(-1)
	for i := range values {
		if values[i] = math.NaN(); h.At != nil {
			values[i] = h.At(h.Left+(h.Right-h.Left)*(float64(i/size)+0.5)/size, h.Top+(h.Bottom-h.Top)*(float64(i%size)+0.5)/size)
		}
		if fault.Finite(values[i]) {
			lo, hi = min(lo, values[i]), max(hi, values[i])
		}
	}
	// Lightness rises steadily from violet to yellow, so the scale survives grey print.
	colours, _ := moreland.NewLuminance([]color.Color{color.RGBA{50, 10, 90, 255}, color.RGBA{50, 95, 145, 255},
		color.RGBA{35, 155, 135, 255}, color.RGBA{130, 205, 80, 255}, color.RGBA{245, 230, 60, 255}})
	colours.SetMax(1)
	shades := colours.Palette(256).Colors()
	bar, scale := newPlot(" ", c.Size().X), image.NewRGBA(image.Rect(0, 0, 1, len(shades)))
	Axis{}.apply(&bar.Y, lo, hi, 0)
	for i, shade := range shades {
		scale.Set(0, len(shades)-1-i, shade)
	}
	img := image.NewRGBA(image.Rect(0, 0, size, size))
	for i, v := range values {
		if img.Set(i/size, i%size, color.White); fault.Finite(v) {
			img.Set(i/size, i%size, shades[int(255*(v-bar.Y.Min)/(bar.Y.Max-bar.Y.Min))])
		}
	}
	const barWidth = 52
	p := newPlot(h.Title, c.Size().X-barWidth)
	p.Add(picture(img))
	Axis{}.apply(&p.X, h.Left, h.Right, 0)
	Axis{}.apply(&p.Y, h.Bottom, h.Top, 0)
	data := drawLabelled(p, draw.Crop(c, 0, -barWidth, 0, 0), h.XLabel, h.YLabel)
	bar.Add(picture(scale))
	bar.HideX()
	bar.Draw(draw.Crop(c, c.Size().X-barWidth+6, 0, data.Min.Y-c.Min.Y, 0))
}
