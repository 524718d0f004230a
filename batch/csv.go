package batch

import (
	"bytes"
	"encoding/csv"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/corridor/corridor/internal/safetext"
)

func csvHeader(withGreeks bool) []byte {
	header := "id,title,line,status,scheme,value,value_imag,error_estimate,n,seconds,warnings,error"
	if withGreeks {
		header += "," + strings.Join(greekNames[:], ",") + ",param_derivatives"
	}
	return []byte(header + "\n")
}

// csv writes the record on one line.
func (r Record) csv(withGreeks bool) []byte {
	text := func(words string) string { return safetext.Cell(safetext.Line(words)) }
	cells := make([]string, 18)
	copy(cells, []string{text(r.ID), text(r.Title), strconv.Itoa(r.Line), strconv.Itoa(Status(r.Err))})
	if result := r.Result; r.Solved() {
		copy(cells[4:], []string{text(result.Scheme), formatNumber(result.Value), formatNumber(result.Imag), formatNumber(result.ErrorEstimate),
			strconv.Itoa(result.N), formatNumber(result.Elapsed.Seconds()), text(strings.Join(r.warnings(), "; "))})
	} else {
		cells[11] = text(r.Err.Error())
	}
	if r.Solved() && r.Greeks != nil {
		for i, v := range greekValues(r.Greeks) {
			cells[12+i] = formatNumber(v)
		}
		for _, name := range slices.Sorted(maps.Keys(r.Params)) {
			cells[17] = strings.TrimSpace(cells[17] + " " + name + "=" + formatNumber(r.Params[name]))
		}
	}
	if !withGreeks {
		cells = cells[:12]
	}
	var line bytes.Buffer
	_ = csv.NewWriter(&line).WriteAll([][]string{cells}) // a Buffer never fails
	return line.Bytes()
}
