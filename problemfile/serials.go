package problemfile

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/formula"
)

// A spreadsheet stores a date as a serial number, which counts the days since 1900. A cell that has lost
// its format shows that number. These two serial numbers fall in 1954 and 2119.
const (
	firstSerial = 20_000
	lastSerial  = 80_000
)

// isSerial reports whether the text is five digits that could be the serial number of a date.
func isSerial(text string) bool {
	if len(text) != 5 {
		return false
	}
	days, err := strconv.Atoi(text)
	return err == nil && amongSerials(float64(days))
}

func amongSerials(v float64) bool { return v >= firstSerial && v <= lastSerial }

// compileDated compiles a formula of a problem that sets today, and refuses a serial number that the
// formula uses as a time. Any other number of that size, such as a strike, is left alone.
func (r *reader) compileDated(key, text string, k kind, scope formula.Scope) (fn.Func, error) {
	var moments []formula.Moment
	if k.time == "t" {
		scope.Moment = func(moment formula.Moment) { moments = append(moments, moment) }
	}
	scope.Used = map[string]bool{}
	f, err := formula.Compile(text, scope)
	maps.Copy(r.used, scope.Used)
	if err != nil {
		return f, err
	}
	// A parameter may hold a date, but only a formula that reads the parameter shows whether it is a time.
	if k.dated && !strings.HasPrefix(key, paramPrefix) {
		if isSerial(text) {
			r.Fail(fault.Invalid(key, "has %s, which with today set is more likely a spreadsheet's number "+
				"for a date than a time; format the cell as a date", text))
		}
		moments = append(moments, formula.Moment{Value: f.At(0, 0), Compared: true})
	}
	for _, moment := range moments {
		if amongSerials(moment.Value) {
			r.doubtSerial(key, moment, scope.Used)
		}
	}
	return f, nil
}

// doubtSerial refuses the parameter that made a time so large, among those that the formula of the key
// reads. If there is no such parameter, or if the number need not be a time, doubtSerial only warns.
func (r *reader) doubtSerial(key string, moment formula.Moment, read map[string]bool) {
	for _, name := range slices.Sorted(maps.Keys(read)) {
		text := strings.TrimSpace(r.entries[paramPrefix+name].text)
		if moment.Compared && isSerial(text) {
			r.Fail(fault.Invalid(paramPrefix+name, "is %s and %s uses it as a time, so with today set it is more "+
				"likely a spreadsheet's number for a date; format the cell as a date", text, key))
			return
		}
	}
	r.warn("%s seems to use %g as a time, and is solved as given; if that is a spreadsheet's number "+
		"for a date, write the date", key, moment.Value)
}
