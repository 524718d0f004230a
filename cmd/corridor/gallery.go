package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/gallery"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/plots"
)

func galleryCommand() *cobra.Command {
	var dir, format string
	cmd := &cobra.Command{
		Use:   "gallery [NAME]...",
		Short: "Recompute the tables and figures of the five source papers",
		Long: `Recompute the tables and figures of the five source papers, or the named ones, and
print each value beside the printed one. A value agrees if it is within half a unit of
the last printed digit. Known differences are marked, with their reasons. The exit
status is 1 if any other value differs, or if a known difference has changed.`,
		ValidArgs: gallery.Names(),
		RunE: func(cmd *cobra.Command, names []string) error {
			for _, name := range names {
				if !slices.Contains(cmd.ValidArgs, name) {
					return fault.Invalid("", "%q is not in the gallery, which has %s", name, strings.Join(cmd.ValidArgs, ", "))
				}
			}
			if len(names) == 0 {
				names = cmd.ValidArgs
			}
			if err := plots.CheckFormat(format); err != nil {
				return err
			}
			disagreements := 0
			for _, name := range names {
				exhibit, err := gallery.Compute(cmd.Context(), name)
				if err != nil {
					return fmt.Errorf("%s: %w", name, err)
				}
				fmt.Fprintln(cmd.OutOrStdout(), exhibit)
				for _, row := range exhibit.Rows {
					if row.Check() != nil {
						disagreements++
					}
				}
				if path := filepath.Join(dir, name+"."+format); exhibit.Figure != nil {
					if err := exhibit.Figure.Save(path); err != nil {
						return err
					}
					noteWritten(cmd, path)
				}
			}
			if disagreements > 0 {
				return fmt.Errorf("%d values are neither the printed ones nor known differences", disagreements)
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&dir, "out", filepath.Join("out", "gallery"), "the `directory` for the pictures")
	cmd.Flags().StringVar(&format, "pictures", "png", "the picture format: png, svg or pdf")
	return cmd
}
