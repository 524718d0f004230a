package apitest

import (
	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/batch"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fgt"
	"github.com/corridor/corridor/fit"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/fortet"
	"github.com/corridor/corridor/fourier"
	"github.com/corridor/corridor/gallery"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/kernel/kerneltest"
	"github.com/corridor/corridor/lattice"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/montecarlo"
	"github.com/corridor/corridor/obstacle"
	"github.com/corridor/corridor/paths"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/premium"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/smoothing"
	"github.com/corridor/corridor/spectral"
	"github.com/corridor/corridor/stationary"
	"github.com/corridor/corridor/study"
	"github.com/corridor/corridor/tree"
)

// exported has every exported function, and a pointer to the zero value of every exported type that is no interface.
var exported = []any{
	corridor.Marching, corridor.LawsAt, corridor.SolvePlane, corridor.EvenDates, corridor.NewProfile,
	corridor.Solve, corridor.Check, new(corridor.DayCount), new(corridor.Laws), new(corridor.Passage),
	new(corridor.Plane), new(corridor.Problem), new(corridor.Sides), new(corridor.RandomStart),
	new(corridor.Window), new(corridor.Occupation), new(corridor.Trigger), new(corridor.Family),
	new(corridor.Profile), new(corridor.Job), new(corridor.Options), new(corridor.Result),
	new(corridor.Refinement), new(corridor.Surface), new(corridor.Slice),
	analytic.BivariateNormal, analytic.OccupationDensity, analytic.KilledKernel, analytic.Vasicek,
	new(analytic.Daniels), new(analytic.HalfSpace), new(analytic.Hazard), new(analytic.Bound),
	new(analytic.Market), new(analytic.Option), new(analytic.Barriers), new(analytic.Touches),
	new(analytic.Accumulator), new(analytic.Scheme), new(analytic.Shift), new(analytic.Step), new(analytic.Line),
	new(analytic.Strip),
	batch.Run, batch.Merge, batch.Status, batch.ParseShard, batch.RunShard, new(batch.Config), new(batch.Summary),
	new(batch.Record), new(batch.Request), new(batch.Shard),
	boundary.Linear, boundary.Exponential, boundary.Daniels, boundary.Polyline, boundary.PerDate, boundary.Dates,
	boundary.TimeAbove, new(boundary.Bridge), new(boundary.Image),
	new(fdm.Operator), new(fdm.Scheme), new(fdm.Splitting),
	fgt.NewPlan, new(fgt.Plan), new(fgt.Scheme),
	fit.Find, fit.Survey, fit.OBrienFleming, fit.Pocock, fit.Spend, new(fit.Search), new(fit.Solution),
	new(fit.Gap), new(fit.Report), new(fit.Side),
	fn.Const, fn.OfT, fn.OfX, fn.OfTX, fn.Call, fn.Put, fn.Points, new(fn.Func), new(fn.Line),
	new(fn.Shape),
	new(fortet.Scheme),
	new(fourier.Scheme),
	gallery.Names, gallery.Compute, new(gallery.Exhibit), new(gallery.Kind), new(gallery.Row),
	new(gallery.Difference),
	greeks.ChainRule, greeks.All, greeks.Solve, greeks.SolveFor, greeks.Derivative, greeks.AsianCall,
	greeks.LookbackCall, greeks.PathChainRule, new(greeks.Terms), new(greeks.Greeks), new(greeks.Greek),
	new(greeks.PathPayoff), new(greeks.Sampling),
	grid.NewAxis, grid.Extent, grid.Steps, grid.Doubling, grid.Bridge, grid.OpenGate, grid.Panels, new(grid.Axis),
	new(grid.Gate), new(grid.Span), new(grid.Slice),
	new(kernel.Equation), new(kernel.Local), new(kernel.Feature), new(kernel.Plan), new(kernel.ExerciseRegion),
	new(kernel.Layer), new(kernel.Data), new(kernel.Leg), new(kernel.End),
	kerneltest.Test,
	new(lattice.Interval), new(lattice.Scheme),
	new(markovchain.Chain), new(markovchain.Step), new(markovchain.Scheme),
	new(montecarlo.Scheme),
	new(obstacle.Scheme),
	paths.Bridge, paths.BesselBridge, paths.Meander, paths.NewHouseMoving, paths.Between, paths.Survivors,
	new(paths.HouseMoving), new(paths.Sampler),
	plots.Exercise, plots.CheckFormat, plots.Grid, plots.Paths, plots.HouseMoving, plots.Plane, plots.Chances,
	plots.Surface, plots.Exit, plots.Density, plots.Convergence, plots.SurfaceErrors, plots.WorkPrecision,
	plots.Sweep, new(plots.Axis), new(plots.Chart), new(plots.Line), new(plots.Style), new(plots.Figure),
	new(plots.Heatmap), new(plots.Look), new(plots.Length), new(plots.Font), new(plots.Place),
	new(premium.Scheme),
	problemfile.Examples, problemfile.ExampleText, problemfile.Example, problemfile.Load, problemfile.LoadProblem,
	problemfile.Read, problemfile.NewRows, new(problemfile.Rows), new(problemfile.RowOptions),
	new(problemfile.Row), new(problemfile.Cell), new(problemfile.Spec),
	process.Models, process.Geometric, process.CheckStart, process.Check, process.Map, process.NewUnit,
	new(process.Brownian), new(process.Diffusion), new(process.CashDividend), new(process.GBM),
	new(process.Heston), new(process.Variance), new(process.Jumps), new(process.Normal), new(process.LevyJumps),
	new(process.Levy), new(process.Spectrum), new(process.Kou), new(process.NIG), new(process.CGMY),
	new(process.VarianceGamma), new(process.Merton), new(process.Dynamics), new(process.Parameter),
	new(process.ShortRate), new(process.RateStep), new(process.Unit), new(process.GBMVasicek),
	schemes.Explain, schemes.ExplainContext, schemes.List, schemes.Parse, new(schemes.Auto), new(schemes.Info),
	new(smoothing.Side), new(smoothing.Smoother), new(smoothing.Tail),
	new(spectral.Scheme),
	new(stationary.Scheme),
	study.Run, study.Read, study.Evenly, study.RunSweep, new(study.Config), new(study.Study), new(study.Reference),
	new(study.Series), new(study.Point), new(study.Number), new(study.SweepConfig), new(study.Sweep),
	new(study.Curve), new(study.Sample), new(study.Format),
	new(tree.Binomial), new(tree.Trinomial),
}
