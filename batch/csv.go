package batch

import (
	"bytes"
	"encoding/csv"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/internal/safetext"
	"github.com/corridor/corridor/problemfile"
)

const (
	csvColumns   = "id,title,line,status,scheme,value,value_imag,error_estimate,n,seconds,warnings,error"
	greekColumns = "delta,gamma,vega,rho,theta,param_derivatives"
)

func csvHeader(withGreeks bool, inputs []problemfile.Cell) []byte {
	names := strings.Split(csvColumns, ",")
	if withGreeks {
		names = append(names, strings.Split(greekColumns, ",")...)
	}
	for _, input := range inputs {
		names = append(names, text(input.Name))
	}
	return csvLine(names)
}

func text(words string) string { return safetext.Cell(safetext.Line(words)) }

func csvLine(cells []string) []byte {
	var line bytes.Buffer
	_ = csv.NewWriter(&line).WriteAll([][]string{cells}) // a Buffer never fails
	return line.Bytes()
}

// csv writes the record on one line.
func (r Record) csv(withGreeks bool) []byte {
	cells := make([]string, 18)
	copy(cells, []string{text(r.ID), text(r.Title), strconv.Itoa(r.Line), strconv.Itoa(Status(r.Err))})
	if result := r.Result; r.Solved() {
		copy(cells[4:], []string{text(result.Scheme), formatNumber(result.Value), formatNumber(result.Imag), formatNumber(result.ErrorEstimate),
			strconv.Itoa(result.N), formatNumber(result.Elapsed.Seconds()), text(strings.Join(r.warnings(), "; "))})
	} else {
		cells[10], cells[11] = text(strings.Join(r.Result.Warnings, "; ")), text(r.Err.Error())
	}
	if r.Solved() && r.Greeks != nil {
		for i, name := range greeks.All() {
			cells[12+i] = formatNumber(r.Greeks.Get(name))
		}
		for _, name := range slices.Sorted(maps.Keys(r.Params)) {
			cells[17] = strings.TrimSpace(cells[17] + " " + name + "=" + formatNumber(r.Params[name]))
		}
	}
	if !withGreeks {
		cells = cells[:12]
	}
	for _, input := range r.Inputs {
		// A negative number is no formula.
		if _, isNumber := formula.Number(strings.Replace(input.Text, ",", ".", 1)); isNumber && input.Text == safetext.Line(input.Text) {
			cells = append(cells, input.Text)
		} else {
			cells = append(cells, text(input.Text))
		}
	}
	return csvLine(cells)
}
