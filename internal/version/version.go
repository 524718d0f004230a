// Package version tells which release of the module is running.
package version

import (
	"cmp"
	"runtime/debug"
)

const module = "github.com/corridor/corridor"

// release is set by the linker in a release archive.
var release string

// String returns the release, or "devel" for a build from a checkout.
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok && release == "" {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return cmp.Or(release, "devel")
}
