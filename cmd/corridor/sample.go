package main

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/paths"
)

type sampleFlags struct {
	problem          problemFlags
	count, steps     int
	seed             uint64
	from, to, height float64
	lower, upper     string
	out              string
}

// drawPath fills one path.
type drawPath func(r *rand.Rand, dst []float64) error

func sampleCommand() *cobra.Command {
	var f sampleFlags
	cmd := &cobra.Command{
		Use:   "sample [house-moving|bridge|meander|bessel|survivors FILE]",
		Short: "Write conditioned paths as CSV",
		Long: `Write conditioned paths as CSV: one row a path, under a header of the times.
  house-moving  from 0 to --height, staying between them (the default); or with
                --lower and --upper, from lower(0) to upper(1) between those curves
  bridge        a Brownian bridge from --from to --to
  bessel        a BES(3) bridge from --from to --to
  meander       a Brownian meander
  survivors     the process of FILE, conditioned never to knock`,
		Example:   "  corridor sample house-moving --height 1.5 --paths 1000 --steps 100 --out paths.csv",
		Args:      takes(0, 2),
		ValidArgs: []string{"house-moving", "bridge", "meander", "bessel", "survivors"},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(fault.Count("--paths", f.count, 1, 1e9), fault.Count("--steps", f.steps, 1, 1e5)); err != nil {
				return err
			}
			if err := refuseOverwrite(cmd, "--out", f.out, args[min(1, len(args)):]...); err != nil {
				return err
			}
			times, draw, err := f.sampler(cmd, append(args, "", "")[:2])
			if err != nil {
				return err
			}
			header := []byte("path")
			for _, t := range times {
				header = strconv.AppendFloat(append(header, ','), t, 'g', 12, 64)
			}
			random, row := rand.New(rand.NewPCG(f.seed, 0)), make([]float64, len(times)+1)
			account := cost.Of(cmd.Context())
			return writeTo(cmd, f.out, table{string(header), func(emit func(...float64)) error {
				for i := range f.count {
					if err := cmp.Or(cmd.Context().Err(), draw(random, row[1:])); err != nil {
						return err
					}
					account.ReportTask(cost.Progress{What: "paths drawn", Done: i, Total: f.count})
					row[0] = float64(i + 1)
					emit(row...)
				}
				return nil
			}}.write)
		},
	}
	f.problem.register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&f.count, "paths", 5, "how many paths")
	flags.IntVar(&f.steps, "steps", 100, "time steps in each")
	flags.Uint64Var(&f.seed, "seed", 1, "the random seed")
	flags.Float64Var(&f.from, "from", 0, "where a bridge starts")
	flags.Float64Var(&f.to, "to", 0, "where a bridge ends")
	flags.Float64Var(&f.height, "height", 1.5, "where house-moving ends")
	flags.StringVar(&f.lower, "lower", "", "the lower curve of house-moving, a `formula` in t")
	flags.StringVar(&f.upper, "upper", "", "the upper curve, a `formula` in t")
	flags.StringVar(&f.out, "out", "", "write to this `file`, whole or not at all")
	enforce(cmd, together("lower", "upper"), apart("height", "upper"))
	return cmd
}

func (f *sampleFlags) sampler(cmd *cobra.Command, args []string) (times []float64, draw drawPath, err error) {
	kind, times := cmp.Or(args[0], "house-moving"), numeric.Even(0, 1, f.steps)
	if !slices.Contains(cmd.ValidArgs, kind) || (kind == "survivors") != (args[1] != "") {
		return nil, nil, fault.Invalid("", "write `corridor sample KIND`, where KIND is house-moving, bridge, meander or bessel, or `corridor sample survivors FILE`")
	}
	var sampler *paths.Sampler
	unused := []string{"from", "to", "height", "lower", "set"}
	switch kind {
	case "bridge":
		unused, draw = unused[2:], func(r *rand.Rand, dst []float64) error { return paths.Bridge(r, dst, times, f.from, f.to) }
	case "bessel":
		unused, draw = unused[2:], func(r *rand.Rand, dst []float64) error { return paths.BesselBridge(r, dst, times, f.from, f.to) }
	case "meander":
		draw = func(r *rand.Rand, dst []float64) error { return paths.Meander(r, dst, times) }
	case "survivors":
		var p corridor.Problem
		if _, p, err = f.problem.problem(cmd, args[1]); err == nil {
			sampler, err = paths.Survivors(p, f.steps)
		}
		unused = unused[:4]
	default:
		unused = []string{"from", "to", "set"}
		sampler, err = f.houseMoving()
	}
	if err = cmp.Or(refuseFlags(cmd, kind, unused...), err); err != nil || draw != nil {
		return times, draw, err
	}
	return sampler.Times(), sampler.Sample, nil
}

func (f *sampleFlags) houseMoving() (*paths.Sampler, error) {
	if f.upper == "" {
		h, err := paths.NewHouseMoving(f.height)
		if err != nil {
			return nil, err
		}
		return h.Sampler(f.steps)
	}
	var curves [2]fn.Func
	for i, text := range []string{f.lower, f.upper} {
		var err error
		if curves[i], err = formula.Compile(text, formula.Scope{Time: "t"}); err != nil {
			return nil, fault.Invalid([]string{"--lower", "--upper"}[i], "%v", err)
		}
	}
	return paths.Between(curves[0], curves[1], f.steps)
}
