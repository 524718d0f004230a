package main

import (
	"cmp"
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/internal/atomicfile"
	"github.com/corridor/corridor/plots"
)

// folderFlags says where a command saves its data and pictures, and how those look.
type folderFlags struct {
	dir      string
	pictures []string
	look     lookFlags

	written, warnings []string
	// beforeDrawing, if not nil, is called before each picture is drawn.
	beforeDrawing func()
}

func (f *folderFlags) register(cmd *cobra.Command, dir string) {
	cmd.Flags().StringVar(&f.dir, "out", dir, "the `directory` for the data and pictures")
	cmd.Flags().StringSliceVar(&f.pictures, "pictures", []string{"png"}, "picture formats, of png, svg, pdf and tex")
	f.look.register(cmd)
}

const idleDPI = "--dpi has no effect, since no picture is a PNG"

func (f *folderFlags) resolve(cmd *cobra.Command) error {
	if cmd.Flags().Changed("dpi") && !slices.Contains(f.pictures, "png") {
		warn(cmd, []string{idleDPI})
	}
	err := f.look.resolve(cmd)
	for _, format := range f.pictures {
		err = cmp.Or(err, plots.CheckFormat(format))
	}
	return err
}

// check finds out before any work that the files can be written, and that the look suits a blank figure.
func (f *folderFlags) check(blank plots.Figure, picture string, files ...string) error {
	_, err := f.look.Write(blank, io.Discard, "svg")
	for _, format := range f.pictures {
		files = append(files, picture+"."+format)
	}
	for _, name := range files {
		err = cmp.Or(err, atomicfile.Check(filepath.Join(f.dir, name)))
	}
	return err
}

func (f *folderFlags) saveData(name string, fill func(io.Writer) error) error {
	path := filepath.Join(f.dir, name)
	if err := f.look.files.Write(path, fill); err != nil {
		return err
	}
	f.written = append(f.written, path)
	return nil
}

func (f *folderFlags) savePicture(name string, figure plots.Figure, look lookFlags) error {
	if f.beforeDrawing != nil {
		f.beforeDrawing()
	}
	for _, format := range f.pictures {
		path := filepath.Join(f.dir, name+"."+format)
		warnings, err := look.save(figure, path)
		if err != nil {
			return err
		}
		f.written = append(f.written, path)
		f.warnings = append(f.warnings, slices.DeleteFunc(warnings, func(w string) bool { return slices.Contains(f.warnings, w) })...)
	}
	return nil
}

// finishOnInterrupt lets the command save its data after an interrupt, until it calls done. It also draws
// what an interrupt has cut short, but an interrupt that comes during the drawing ends that.
func (f *folderFlags) finishOnInterrupt(cmd *cobra.Command) (done func()) {
	done = finishOnInterrupt(cmd)
	f.beforeDrawing = func() {
		if cmd.Context().Err() == nil {
			done()
		}
	}
	return done
}

// summarise prints the warnings and what was written.
func (f *folderFlags) summarise(cmd *cobra.Command) {
	if warn(cmd, f.warnings); len(f.written) > 0 {
		noteWritten(cmd, f.written...)
	}
}
