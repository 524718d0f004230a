package main

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/internal/atomicfile"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/plots"
)

// lookFlags says how pictures look. Call resolve before save.
type lookFlags struct {
	plots.Look
	size, xLimits, yLimits string
	names                  []string
	panel                  int
	// files writes the pictures.
	files *atomicfile.Pending
}

func (f *lookFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.size, "size", "", "the picture's `size`: one-column, two-column, a width such as 85mm, or 3.4x2.6in")
	flags.Float64Var(&f.FontSize, "font-size", 0, "in `points` (default 8 for a column or two, otherwise 10)")
	flags.StringVar((*string)(&f.Font), "font", "", "sans or serif (default sans; in tex, the document's)")
	flags.BoolVar(&f.BlackAndWhite, "bw", false, "draw in black and white")
	flags.IntVar(&f.DPI, "dpi", 300, "the resolution of a PNG")
	flags.StringVar(&f.Title, "title", "", `the picture's title; in any words, \( and \) enclose mathematics`)
	flags.BoolVar(&f.NoTitle, "no-title", false, "leave the titles out")
	flags.StringVar(&f.X.Label, "xlabel", "", "the label of the horizontal axis")
	flags.StringVar(&f.Y.Label, "ylabel", "", "the label of the vertical axis")
	flags.StringVar(&f.xLimits, "xlim", "", "the limits of the horizontal axis, as `min,max`; either may be left out")
	flags.StringVar(&f.yLimits, "ylim", "", "the limits of the vertical axis, as `min,max`")
	flags.BoolVar(&f.X.Log, "xlog", false, "make the horizontal axis logarithmic")
	flags.BoolVar(&f.Y.Log, "ylog", false, "make the vertical axis logarithmic")
	flags.StringVar((*string)(&f.Legend), "legend", "below", "its `place`: below, above, right, top-left, top-right, bottom-left, bottom-right or none")
	flags.StringArrayVar(&f.names, "name", nil, "rename an entry of the legend, as `old=new` (repeatable)")
	flags.BoolVar(&f.NoNotes, "no-notes", false, "leave notes, such as fitted orders, out of the legend")
	flags.IntVar(&f.panel, "panel", 0, "draw only this panel, counting from 1")
}

func (f *lookFlags) resolve(cmd *cobra.Command) error {
	f.files = atomicfile.In(cmd.Context())
	if cmd.Flags().Changed("title") && f.Title == "" {
		f.NoTitle = true
	}
	for flag, label := range map[string]*string{"xlabel": &f.X.Label, "ylabel": &f.Y.Label} {
		if cmd.Flags().Changed(flag) && *label == "" {
			*label = " " // which draws nothing
		}
	}
	for _, name := range f.names {
		if !strings.Contains(name, "=") {
			return fault.Invalid("--name", "is %q; write old=new", name)
		}
	}
	if cmd.Flags().Changed("panel") && f.panel < 1 {
		return fault.Invalid("--panel", "is %d; panels count from 1", f.panel)
	}
	return cmp.Or(f.parseSize(), parseLimits("--xlim", f.xLimits, &f.X), parseLimits("--ylim", f.yLimits, &f.Y), f.Validate())
}

var sizePattern = regexp.MustCompile(`^(?:(one|two)-columns?|([\d.]+)(mm|cm|in|pt)?)(?:[x×,]([\d.]+)(mm|cm|in|pt)?)?$`)

func (f *lookFlags) parseSize() error {
	if f.size == "" {
		return nil
	}
	units := map[string]plots.Length{"mm": plots.Millimetre, "cm": 10 * plots.Millimetre, "in": plots.Inch, "pt": plots.Inch / 72.27}
	length := func(number, unit string) plots.Length {
		v, _ := strconv.ParseFloat(number, 64) // a bad one gives 0
		return plots.Length(v) * units[unit]
	}
	if parts := sizePattern.FindStringSubmatch(strings.ToLower(strings.ReplaceAll(f.size, " ", ""))); parts != nil {
		preset := map[string]plots.Length{"one": plots.OneColumn, "two": plots.TwoColumns}[parts[1]]
		f.Width, f.Height = preset+length(parts[2], cmp.Or(parts[3], parts[5])), length(parts[4], cmp.Or(parts[5], parts[3]))
		if f.Width > 0 && (f.Height > 0 || parts[4] == "") {
			return nil
		}
	}
	return fault.Invalid("--size", "is %q; write one-column, two-column, a width such as 85mm, or both sides as in 3.4x2.6in", f.size)
}

func parseLimits(flag, text string, axis *plots.Axis) error {
	if text == "" {
		return nil
	}
	parts := strings.Split(strings.Replace(text, "..", ",", 1), ",")
	for i, limit := range []**float64{&axis.Min, &axis.Max} {
		if len(parts) == 2 && strings.TrimSpace(parts[i]) == "" {
			continue
		}
		v, err := strconv.ParseFloat(strings.TrimSpace(parts[min(i, len(parts)-1)]), 64)
		if len(parts) != 2 || err != nil || math.IsNaN(v) {
			return fault.Invalid(flag, "is %q; write min,max such as 1e-8,0.1, or leave either out", text)
		}
		*limit = &v
	}
	return nil
}

// save writes the figure, and returns its warnings.
func (f lookFlags) save(figure plots.Figure, path string) ([]string, error) {
	if f.panel > len(figure) {
		return nil, fault.Invalid("--panel", "is %d, but the picture has only %d", f.panel, len(figure))
	} else if f.panel > 0 {
		figure = figure[f.panel-1 : f.panel]
	}
	f.Names = map[string]string{}
	for _, name := range f.names {
		cut := renaming(name, figure)
		f.Names[strings.TrimSpace(name[:cut])] = strings.TrimSpace(name[cut+1:])
	}
	var picture bytes.Buffer
	warnings, err := f.Write(figure, &picture, formatOf(path))
	if err != nil {
		return nil, err
	}
	return warnings, f.files.Write(path, func(w io.Writer) error {
		_, err := picture.WriteTo(w)
		return err
	})
}

func formatOf(path string) string {
	return strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
}

// renaming returns the place of the = between the old name and the new. Either may hold others, so it
// is the last that follows a label of the figure.
func renaming(name string, figure plots.Figure) int {
	cut := strings.Index(name, "=")
	for _, panel := range figure {
		chart, _ := panel.(plots.Chart)
		for _, line := range chart.Lines {
			label := strings.NewReplacer(`\(`, "", `\)`, "").Replace(line.Label)
			if rest, found := strings.CutPrefix(name, label); found && strings.HasPrefix(strings.TrimSpace(rest), "=") {
				cut = max(cut, len(label)+strings.Index(rest, "="))
			}
		}
	}
	return cut
}
