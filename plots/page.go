package plots

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/corridor/corridor/internal/canvas"
	"github.com/corridor/corridor/internal/fault"
)

// page is a figure with everything measured and placed.
type page struct {
	canvas.Page
	*canvas.Typesetter
	Legend     Place
	monochrome bool
	// em is the size of the font, which sets every other distance.
	em float64

	panels []*panel
	// A title or a legend that all panels share stands once.
	sharedTitle  []canvas.Text
	sharedLegend legend
}

// Distances on a page, in ems.
const (
	margin       = 0.4
	gutter       = 1.2
	shortestAxis = 4
)

func (l Look) lay(f Figure, format string) (*page, error) {
	if err := cmp.Or(CheckFormat(format), l.Validate()); err != nil {
		return nil, err
	}
	if len(f) == 0 || slices.Contains(f, nil) {
		return nil, fault.Invalid("figure", "has no panels, or a nil one; a surface or laws must be asked for in corridor.Options")
	}
	p := &page{Page: canvas.Page{Format: format, DPI: l.dpi(), Family: l.family()},
		Legend: cmp.Or(l.Legend, Below), monochrome: l.BlackAndWhite, em: l.fontSize()}
	p.Typesetter = canvas.NewTypesetter(p.Page)
	for _, given := range f {
		p.panels = append(p.panels, given.panel())
	}
	p.Warnings = l.restyle(p.panels)
	for _, panel := range p.panels {
		if err := panel.check(); err != nil {
			return nil, err
		}
		panel.page = p
		panel.prepare()
	}
	sharesLegend := p.dress()
	columns := p.setWidth(float64(l.Width))
	if p.shareTitle(); sharesLegend {
		p.sharedLegend = p.newLegend(p.panels[0].entries(), p.Size.X-2*margin*p.em, false)
	}
	err := p.arrange(columns, float64(l.Height), sharesLegend)
	if i := slices.IndexFunc(p.panels, (*panel).lacksTriangles); i >= 0 && err == nil {
		// The legend must not list what found no room.
		for _, panel := range p.panels {
			panel.noTriangles = panel.lacksTriangles()
		}
		err = p.arrange(columns, float64(l.Height), sharesLegend)
	}
	if dots := float64(p.DPI) / 72; err == nil && format == "png" && p.Size.X*p.Size.Y*dots*dots > maxPixels {
		err = fault.Invalid("dpi", "is %d, which at this size makes more than %.0f million pixels; lower it", p.DPI, maxPixels/1e6)
	}
	return p, err
}

func (p *panel) lacksTriangles() bool { return len(p.slopes()) > 0 && len(p.triangles) == 0 }

// dress gives every line its pen, and reports whether one legend serves all panels.
func (p *page) dress() (shared bool) {
	first := p.panels[0]
	same := func(a, b entry) bool {
		return a.words == b.words && a.series != nil && b.series != nil && a.series.Color == b.series.Color &&
			a.series.Style == b.series.Style && len(a.series.X) == len(b.series.X)
	}
	shared = len(p.panels) > 1 && (p.Legend == Below || p.Legend == Above) &&
		!slices.ContainsFunc(p.panels, func(other *panel) bool { return !slices.EqualFunc(first.entries(), other.entries(), same) })
	for range 2 {
		// A line must then look the same in each: gather the layers in the first panel, and hand them back.
		for _, panel := range p.panels {
			for i, e := range panel.entries() {
				if shared {
					first.entries()[i].series.agreeWith(e.series)
				}
			}
		}
	}
	for _, panel := range p.panels {
		busy := slices.ContainsFunc(panel.series, func(s series) bool { return s.Style == Marked && len(s.X) > fewPoints })
		for i := range panel.series {
			panel.series[i].dress(p.em, p.monochrome, busy)
		}
	}
	return shared
}

// setWidth returns how many panels stand side by side.
func (p *page) setWidth(width float64) (columns int) {
	count, most := len(p.panels), 3
	narrowest := 18.0 // in ems
	if count > 3 {
		narrowest = 14 // or the stack would not fit a page
	}
	if width > 0 {
		most = max(1, min(most, int(width/(narrowest*p.em))))
	}
	rows := (count + most - 1) / most
	columns = (count + rows - 1) / rows
	if p.Size.X = cmp.Or(width, float64(4.4*Inch)*float64(columns)); count == 1 {
		p.Size.X = cmp.Or(width, float64(6*Inch))
	}
	return columns
}

func (p *page) shareTitle() {
	title := p.panels[0].Title
	if len(p.panels) > 1 && !slices.ContainsFunc(p.panels, func(other *panel) bool { return other.Title != title }) {
		p.sharedTitle = p.wrapTitle(title, p.Size.X-2*margin*p.em)
		for _, panel := range p.panels {
			panel.Title = ""
		}
	}
}

// arrange fixes the heights first, since the labels of a vertical axis then give its width. The
// axes of a row are level, and those of a column flush.
func (p *page) arrange(columns int, tall float64, sharesLegend bool) error {
	width := (p.Size.X - p.em*(2*margin+gutter*float64(columns-1))) / float64(columns)
	rows := slices.Collect(slices.Chunk(p.panels, columns))
	above, below := make([]float64, len(rows)), make([]float64, len(rows))
	words := p.em*(2*margin+gutter*float64(len(rows)-1)) + height(p.sharedTitle) + p.sharedLegend.room()
	for r, row := range rows {
		for _, panel := range row {
			over, under := panel.setWords(width, !sharesLegend)
			above[r], below[r] = max(above[r], over), max(below[r], under)
		}
		words += above[r] + below[r]
	}
	axis := (tall - words) / float64(len(rows))
	if tall == 0 {
		axis = p.naturalHeight(width, len(rows))
	}
	p.Size.Y = words + axis*float64(len(rows))
	if axis < shortestAxis*p.em || p.Legend == Right && axis+slices.Min(below) < p.tallestLegend() {
		return p.tooSmall("height")
	}
	top := p.Size.Y - margin*p.em - height(p.sharedTitle)
	if p.Legend == Above {
		top -= p.sharedLegend.room()
	}
	for r, row := range rows {
		for k, panel := range row {
			left := margin*p.em + float64(k)*(width+gutter*p.em)
			panel.cell = r2.NewBox(left, top-above[r]-axis-below[r], left+width, top)
			panel.axes = r2.NewBox(left, top-above[r]-axis, left+width, top-above[r])
		}
		top -= above[r] + axis + below[r] + gutter*p.em
	}
	for k := range columns {
		var column []*panel
		for i := k; i < len(p.panels); i += columns {
			column = append(column, p.panels[i])
		}
		if err := p.arrangeColumn(column); err != nil {
			return err
		}
	}
	return nil
}

func (p *page) naturalHeight(width float64, rows int) float64 {
	aspect := 0.62
	if rows > 2 {
		aspect = 0.45 // so that a stack still fits a page
	}
	axis := max(min(aspect*width, 30*p.em), 8*p.em)
	if p.Legend == Right {
		return max(axis, p.tallestLegend())
	} else if p.Legend.corner() {
		return max(axis, 2.4*p.tallestLegend())
	}
	return axis
}

func (p *page) tallestLegend() (tallest float64) {
	for _, panel := range p.panels {
		tallest = max(tallest, panel.legend.size.Y)
	}
	return tallest
}

func (p *page) arrangeColumn(column []*panel) error {
	flush := func() error {
		var left, right float64
		for _, panel := range column {
			l, r := panel.setSides()
			left, right = max(left, l), max(right, r)
		}
		for _, panel := range column {
			panel.axes.Min.X, panel.axes.Max.X = panel.cell.Min.X+left, panel.cell.Max.X-right
		}
		if column[0].axes.Size().X < shortestAxis*p.em {
			return p.tooSmall("width")
		}
		return nil
	}
	// Making room for a legend may change the labels, and so the width.
	for range 2 {
		if err := flush(); err != nil {
			return err
		}
		for _, panel := range column {
			if p.Legend.corner() && len(panel.legend.cells) > 0 && !panel.clearCorner() {
				p.Warn("the legend covers some of the picture; give it another place, or change the limits")
			}
		}
	}
	err := flush()
	for i := 0; i < len(column) && err == nil; i++ {
		column[i].finish()
	}
	return err
}

func (p *page) tooSmall(side string) error {
	return fault.Invalid("size", "leaves no room for the axes beside the words; raise the %s or lower the font size", side)
}

func (p *page) draw(c canvas.Canvas) {
	top := r2.Vec{X: p.Size.X / 2, Y: p.Size.Y - margin*p.em}
	drawLines(c, p.sharedTitle, canvas.Anchor{Vec: top, Align: 0.5})
	corner := r2.Vec{X: top.X - p.sharedLegend.size.X/2, Y: margin*p.em + p.sharedLegend.size.Y}
	if p.Legend == Above {
		corner.Y = top.Y - height(p.sharedTitle) - p.em/4
	}
	p.sharedLegend.draw(c, corner)
	for _, panel := range p.panels {
		panel.draw(c)
	}
}
