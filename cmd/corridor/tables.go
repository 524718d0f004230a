package main

import (
	"bufio"
	"cmp"
	"io"
	"strconv"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// table is numerical CSV, produced as it is written.
type table struct {
	header string
	rows   func(emit func(...float64)) error
}

func (t table) write(w io.Writer) error {
	out := bufio.NewWriter(w) // it keeps its first error for Flush
	out.WriteString(t.header + "\n")
	var line []byte
	err := t.rows(func(values ...float64) {
		line = line[:0]
		for _, v := range values {
			if fault.Finite(v) {
				line = strconv.AppendFloat(line, v, 'g', -1, 64)
			}
			line = append(line, ',')
		}
		line[len(line)-1] = '\n'
		out.Write(line)
	})
	return cmp.Or(err, out.Flush())
}

// tabulate visits a mesh of 101 times by 101 points across the range at each.
func tabulate(end float64, rangeAt func(t float64) (lo, hi float64), visit func(t, x float64)) {
	for _, t := range numeric.Even(0, end, 100) {
		lo, hi := rangeAt(t)
		for _, x := range numeric.Even(lo, hi, 100) {
			visit(t, x)
		}
	}
}

func surfaceTable(s *corridor.Surface) table {
	return table{"t,x,value,value_imag", func(emit func(...float64)) error {
		times := s.Times()
		tabulate(times[len(times)-1], s.Range, func(t, x float64) { emit(t, x, s.At(t, x), s.ImagAt(t, x)) })
		return nil
	}}
}

func densityTable(laws *corridor.Laws) table {
	return table{"t,x,density", func(emit func(...float64)) error {
		tabulate(laws.Times[len(laws.Times)-1], laws.Range, func(t, x float64) {
			if t > 0 {
				emit(t, x, laws.Density(t, x))
			}
		})
		return nil
	}}
}

func gridTable(s *corridor.Surface) table {
	return table{"t,x", func(emit func(...float64)) error {
		for _, slice := range s.Grid() {
			for _, x := range slice.Nodes {
				emit(slice.Time, x)
			}
		}
		return nil
	}}
}

func exitTable(laws *corridor.Laws) table {
	header := "t,survival,exit_lower,exit_upper,density_lower,density_upper"
	if laws.Discrete {
		header = "t,survival,exit_lower,exit_upper,on_date_lower,on_date_upper"
	}
	return table{header, func(emit func(...float64)) error {
		for k, t := range laws.Times {
			lower, upper := laws.ExitDensity(t)
			if before := max(k-1, 0); laws.Discrete {
				lower, upper = laws.ExitLower[k]-laws.ExitLower[before], laws.ExitUpper[k]-laws.ExitUpper[before]
			}
			emit(t, laws.Survival[k], laws.ExitLower[k], laws.ExitUpper[k], lower, upper)
		}
		return nil
	}}
}

func exerciseTable(regions []corridor.ExerciseRegion) table {
	return table{"t,from,to", func(emit func(...float64)) error {
		for _, r := range regions {
			emit(r.Time, r.From, r.To)
		}
		return nil
	}}
}
