package plots

import (
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/safetext"
)

// Axis is a label and a scale.
type Axis struct {
	Label string
	Log   bool
	// Ticks, if not empty, are the values to label.
	Ticks []float64
}

func (a Axis) shows(v float64) bool { return math.Abs(v) < 1e300 && (!a.Log || v > 1e-300) }

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: sans(size), Handler: plot.DefaultTextHandler}
}

// shorten cuts text to one line of the given width.
func shorten(words string, style text.Style, width vg.Length) string {
	runes := []rune(safetext.Line(words))
	runes = runes[:min(len(runes), 200)]
	for n := len(runes); n > 1 && style.Width(string(runes)) > width; n-- {
		runes = append(runes[:n-2], '…')
	}
	return string(runes)
}

func newPlot(title string, width vg.Length) *plot.Plot {
	p := plot.New()
	p.Title.TextStyle.Font, p.Title.Padding = sans(11), 6
	p.Title.Text = shorten(title, p.Title.TextStyle, width)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Tick.Label.Font, axis.Padding, axis.Tick.Length = sans(9), 0, 5
	}
	return p
}

// drawLabelled draws the plot with its axis labels, and returns its data area. The
// library's own labels would pad a logarithmic axis as if they stood at its end.
func drawLabelled(p *plot.Plot, c draw.Canvas, xLabel, yLabel string) draw.Canvas {
	const room = 16
	inner := draw.Crop(c, room, 0, room, 0)
	p.Draw(inner)
	data, style := p.DataCanvas(inner), textStyle(10)
	style.XAlign = draw.XCenter
	c.FillText(style, vg.Point{X: data.Center().X, Y: c.Min.Y}, safetext.Line(xLabel))
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	c.FillText(style, vg.Point{X: c.Min.X, Y: data.Center().Y}, safetext.Line(yLabel))
	return data
}

// apply sets an axis to hold [lo, hi] with a margin, whatever those are.
func (a Axis) apply(axis *plot.Axis, lo, hi, margin float64) {
	if a.Log {
		lo, hi = math.Log10(lo), math.Log10(hi)
	}
	if !fault.Finite(hi - lo) {
		lo, hi = 0, 1
	}
	pad := margin * (hi - lo)
	if size := max(math.Abs(lo), math.Abs(hi)); hi-lo <= 1e-9*size {
		if pad = size / 10; a.Log || size == 0 {
			pad = 0.5
		}
	}
	axis.Min, axis.Max, axis.Tick.Marker = lo-pad, hi+pad, plot.TickerFunc(linearTicks)
	if a.Log {
		axis.Min, axis.Max = math.Pow(10, max(axis.Min, -305)), math.Pow(10, min(axis.Max, 305))
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	}
	if len(a.Ticks) > 0 {
		var ticks plot.ConstantTicks
		for _, v := range a.Ticks {
			if a.shows(v) {
				ticks = append(ticks, plot.Tick{Value: v, Label: label(v)})
			}
		}
		axis.Tick.Marker = ticks
	}
}

func label(v float64) string {
	return strings.Replace(strconv.FormatFloat(v+0, 'g', 11, 64), "-", "−", 1)
}

// linearTicks labels between four and nine round numbers.
func linearTicks(lo, hi float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/3.5)))
	for _, factor := range []float64{5, 2} {
		if (hi-lo)/(factor*step) >= 3.5 {
			step *= factor
			break
		}
	}
	for k := math.Ceil(lo/step - 1e-9); k <= hi/step+1e-9; k++ {
		ticks = append(ticks, plot.Tick{Value: min(max(k*step, lo), hi), Label: label(k * step)})
	}
	return ticks
}

// logTicks labels powers of ten, or where few are in range, round numbers between them.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	decades := math.Log10(hi) - math.Log10(lo)
	if decades < 0.7 {
		return linearTicks(lo, hi)
	}
	stride := int(math.Ceil(decades / 9))
	for exponent := int(math.Floor(math.Log10(lo))); float64(exponent) <= math.Log10(hi); exponent++ {
		for digit := 1; digit < 10 && (digit == 1 || decades < 7); digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(exponent)}
			switch round := digit == 1 || digit == 2 || digit == 5; {
			case decades < 2 && round && exponent >= -3 && exponent < 5:
				tick.Label = label(tick.Value)
			case digit == 1 && exponent%stride == 0:
				tick.Label = power(exponent)
			case decades < 2 && round:
				tick.Label = strconv.Itoa(digit) + "×" + power(exponent)
			}
			if tick.Value >= lo && tick.Value <= hi {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func power(exponent int) string { return "1e" + strings.Replace(strconv.Itoa(exponent), "-", "−", 1) }
