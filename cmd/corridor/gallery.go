package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/gallery"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/suggest"
)

func galleryCommand() *cobra.Command {
	var folder folderFlags
	cmd := &cobra.Command{
		Use:   "gallery [NAME]...",
		Short: "Recompute the tables and figures of the five source papers",
		Long: `Recompute the tables and figures of the five source papers, or the named ones, and
print each value beside the printed one. A value agrees if it is within half a unit of
the last printed digit. Known differences are marked, with their reasons. The exit
status is 1 if any other value differs, or if a known difference has changed.
The baselines exhibits show the textbook methods beside the kernels.`,
		ValidArgs: gallery.Names(),
		RunE: func(cmd *cobra.Command, names []string) error {
			for _, name := range names {
				if !slices.Contains(cmd.ValidArgs, name) {
					return fault.Invalid("", "%q is not in the gallery, which has %s%s", name, strings.Join(cmd.ValidArgs, ", "), suggest.Hint(name, cmd.ValidArgs, ""))
				}
			}
			if len(names) == 0 {
				names = cmd.ValidArgs
			}
			if err := folder.resolve(cmd); err != nil {
				return err
			}
			defer folder.summarise(cmd)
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
				if exhibit.Figure != nil {
					if err := folder.savePicture(name, exhibit.Figure, folder.look); err != nil {
						return err
					}
				}
			}
			if disagreements > 0 {
				return fmt.Errorf("%d values are neither the printed ones nor known differences", disagreements)
			}
			return nil
		},
	}
	folder.register(cmd, filepath.Join("out", "gallery"))
	return cmd
}
