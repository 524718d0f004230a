package apitest

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"path"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/study"
)

func sample[T any](samples map[reflect.Type]reflect.Value, value T) {
	samples[reflect.TypeFor[T]()] = reflect.ValueOf(&value).Elem()
}

// ordinary returns a sound argument for each common type, so that one zero among them is reached.
func ordinary() map[reflect.Type]reflect.Value {
	model := process.GBM{Vol: fn.Const(0.2)}
	p := corridor.Problem{Model: model, Start: 1, Horizon: 1}
	spec, _ := problemfile.Example("down-out-call")
	rows, _ := problemfile.NewRows(strings.NewReader("lower\n90\n"), "rows")
	samples := map[reflect.Type]reflect.Value{}
	sample(samples, context.Background())
	sample(samples, p)
	sample(samples, spec)
	sample(samples, rows)
	sample[process.Model](samples, model)
	sample[corridor.Scheme](samples, schemes.Auto{})
	sample(samples, corridor.Options{N: 4})
	sample[corridor.Family](samples, func(float64) (corridor.Problem, error) { return p, nil })
	sample(samples, study.Config{Named: []string{"spectral"}, N: []int{2}})
	sample(samples, io.Discard)
	sample[io.Reader](samples, strings.NewReader("{}"))
	sample(samples, rand.New(rand.NewPCG(1, 1)))
	sample(samples, fn.Const(1))
	sample(samples, 1.0)
	sample(samples, 2)
	sample(samples, []float64{0.5, 1})
	sample(samples, "svg")
	return samples
}

// zeros returns the nil and zero values of a type. For a model or a scheme, they include a nil pointer to one.
func zeros(t reflect.Type) []reflect.Value {
	values := []reflect.Value{reflect.Zero(t)}
	switch {
	case t.Kind() == reflect.Pointer:
		values = append(values, reflect.New(t.Elem()))
	case t == reflect.TypeFor[process.Model]():
		values = append(values, reflect.ValueOf((*process.GBM)(nil)))
	case t == reflect.TypeFor[corridor.Scheme]():
		values = append(values, reflect.ValueOf((*schemes.Auto)(nil)), reflect.ValueOf(corridor.Marching(nil)))
	case t == reflect.TypeFor[corridor.Problem]():
		values = append(values, reflect.ValueOf(corridor.Problem{Model: (*process.GBM)(nil), Start: 1, Horizon: 1}))
	}
	return values
}

// tryZeros calls f with zeros alone, with none, and with each in turn. It reports the first panic.
func tryZeros(t *testing.T, name string, f reflect.Value) {
	count := f.Type().NumIn()
	if f.Type().IsVariadic() {
		count--
	}
	arguments := func(sound bool) []reflect.Value {
		args, samples := make([]reflect.Value, count), ordinary()
		for i := range args {
			args[i] = reflect.Zero(f.Type().In(i))
			if value, known := samples[f.Type().In(i)]; known && sound {
				args[i] = value
			}
		}
		return args
	}
	var doing string
	defer func() {
		if failure := recover(); failure != nil {
			t.Errorf("%s panics with %s: %v", name, doing, failure)
		}
	}()
	doing = "only zeros"
	f.Call(arguments(false))
	doing = "ordinary arguments"
	f.Call(arguments(true))
	for i := range count {
		for _, zero := range zeros(f.Type().In(i)) {
			args := arguments(true)
			args[i] = zero
			doing = fmt.Sprintf("a zero %v as argument %d", zero.Type(), i+1)
			f.Call(args)
		}
	}
}

func nameOf(item reflect.Value) string {
	if item.Kind() == reflect.Func {
		return path.Base(runtime.FuncForPC(item.Pointer()).Name())
	}
	return item.Type().Elem().String()
}

// neverNil are the types that the marching loop hands to a kernel; see the documentation of package kernel.
var neverNil = []string{"kernel.Equation", "kernel.Leg", "kernel.Layer", "kernel.Data", "grid.Slice", "grid.Axis"}

// isSealed reports a method that comes from an embedded interface, which only the marching loop can fill.
func isSealed(t reflect.Type, method string) bool {
	if !slices.Contains(neverNil, t.String()) {
		return false
	}
	for field := range t.Fields() {
		_, has := field.Type.MethodByName(method)
		if has && field.Anonymous && field.Type.Kind() == reflect.Interface {
			return true
		}
	}
	return false
}

func TestNothingPanicsOnNilOrZero(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	t.Chdir(t.TempDir())
	for _, item := range exported {
		value := reflect.ValueOf(item)
		if value.Kind() == reflect.Func {
			tryZeros(t, nameOf(value), value)
			continue
		}
		pointer := value.Type()
		for i := range pointer.NumMethod() {
			method := pointer.Method(i).Name
			if isSealed(pointer.Elem(), method) {
				continue
			}
			tryZeros(t, "a zero "+nameOf(value)+"."+method, reflect.New(pointer.Elem()).Method(i))
			// Go itself dereferences the pointer for a method that takes a value.
			_, takesValue := pointer.Elem().MethodByName(method)
			if !takesValue && !slices.Contains(neverNil, nameOf(value)) {
				tryZeros(t, "a nil "+nameOf(value)+"."+method, reflect.Zero(pointer).Method(i))
			}
		}
	}
}

// declaredIn returns the exported functions of a file, and its exported types that have methods.
func declaredIn(file *ast.File) (names []string) {
	for _, declaration := range file.Decls {
		f, isFunc := declaration.(*ast.FuncDecl)
		if !isFunc || !f.Name.IsExported() {
			continue
		}
		name := f.Name
		if f.Recv != nil {
			receiver := f.Recv.List[0].Type
			if star, isPointer := receiver.(*ast.StarExpr); isPointer {
				receiver = star.X
			}
			name, _ = receiver.(*ast.Ident)
		}
		if name != nil && name.IsExported() {
			names = append(names, file.Name.Name+"."+name.Name)
		}
	}
	return names
}

func TestTheListOfExportedNamesIsWhole(t *testing.T) {
	listed := map[string]bool{}
	for _, item := range exported {
		listed[nameOf(reflect.ValueOf(item))] = true
	}
	err := filepath.WalkDir("../..", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && (entry.Name() == "internal" || entry.Name() == "testdata" || entry.Name() == ".git") && entry.IsDir() {
			return filepath.SkipDir
		}
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err != nil || file.Name.Name == "main" {
			return err
		}
		for _, declared := range declaredIn(file) {
			if !listed[declared] {
				t.Errorf("add %s to the list in exported_test.go", declared)
				listed[declared] = true
			}
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestAnAbsentSolutionGivesNaN(t *testing.T) {
	for _, surface := range []*corridor.Surface{nil, {}} {
		lo, hi := surface.Range(0)
		numbers := []float64{surface.At(0, 0), surface.ImagAt(0, 0), surface.Slope(0, 0), lo, hi}
		if floats.Count(math.IsNaN, numbers) != len(numbers) || len(surface.Times())+len(surface.Grid()) > 0 {
			t.Errorf("%#v gives %v", surface, numbers)
		}
	}
	for _, laws := range []*corridor.Laws{nil, {}} {
		lower, upper := laws.ExitDensity(1)
		numbers := []float64{laws.Density(1, 0), lower, upper}
		if floats.Count(math.IsNaN, numbers) != len(numbers) {
			t.Errorf("%#v gives %v", laws, numbers)
		}
	}
}

func TestAnAbsentInputIsInvalid(t *testing.T) {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1}
	noModel := corridor.Problem{Model: (*process.GBM)(nil), Start: 1, Horizon: 1}
	for name, err := range map[string]error{
		"model":  corridor.Check(noModel, schemes.Auto{}, corridor.Options{}),
		"scheme": corridor.Check(p, (*schemes.Auto)(nil), corridor.Options{}),
		"kernel": corridor.Check(p, corridor.Marching(nil), corridor.Options{}),
		"study":  plots.Convergence(nil).Write(io.Discard, "svg"),
	} {
		if !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("a nil %s gives %v", name, err)
		}
	}
}
