package gallery

import (
	"fmt"

	"github.com/corridor/corridor/boundary"
)

func table41(w *workshop) {
	w.upAndOut(100, 0.3, 0.2, 50, `
		155  12.775  12.891  12.905  12.894
		150  12.240  12.426  12.448  12.431
		145  11.395  11.676  11.707  11.684
		140  10.144  10.541  10.581  10.551
		135  8.433   8.947   8.994   8.959
		130  6.314   6.909   6.959   6.922
		125  4.012   4.605   4.649   4.616
		120  1.938   2.410   2.442   2.418
		115  0.545   0.803   0.819   0.807
		112  0.127   0.257   0.264   0.260`)
}

func table42(w *workshop) {
	w.upAndOut(100, 0.3, 0.2, 25, `
		130  6.314  7.124  7.221  7.148
		125  4.012  4.829  4.918  4.851
		120  1.938  2.600  2.669  2.616
		115  0.545  0.916  0.950  0.925
		112  0.127  0.320  0.336  0.329`)
	w.upAndOut(100, 0.3, 0.2, 5, `
		130  6.314  7.837  8.286  7.934
		125  4.012  5.622  6.062  5.721
		120  1.938  3.326  3.683  3.409
		115  0.545  1.404  1.624  1.481
		112  0.127  0.622  0.751  0.708`)
}

func table43(w *workshop) {
	w.upAndOut(100, 0.3, 1, 250, `
		155  6.798  7.270  7.290  7.274
		140  2.916  3.251  3.265  3.254
		125  0.566  0.693  0.699  0.695`)
	w.upAndOut(100, 0.6, 0.2, 50, `
		140  3.766  4.516  4.578  4.531
		130  1.576  2.086  2.130  2.097
		120  0.331  0.541  0.561  0.546`)
	w.upAndOut(90, 0.6, 0.2, 50, `
		140  7.171  8.277  8.354  8.296
		130  3.653  4.550  4.608  4.565
		120  1.110  1.629  1.659  1.637`)
}

// upAndOut takes rows of the barrier, the continuous value, the two approximations and
// the discrete value.
func (w *workshop) upAndOut(strike, vol, horizon float64, dates int, printed string) {
	for _, row := range table(printed) {
		continuous := w.problem("down-out-call", "start=110;lower=;upper=%s;payoff=call(%g);vol=%g;horizon=%g",
			row[0], strike, vol, horizon)
		discrete := continuous
		discrete.Dates = boundary.Dates(dates, horizon)
		label := fmt.Sprintf("K=%g σ=%g m=%d H=%s", strike, vol, dates, row[0])
		w.row(row[1], w.value(continuous, "analytic", 0), "%s continuous", label)
		w.row(row[2], w.value(discrete, "horfelt", dates), "%s horfelt", label)
		w.row(row[3], w.value(discrete, "bgk", dates), "%s bgk", label)
		w.row(row[4], w.value(discrete, "auto", 0), "%s discrete", label)
	}
}

func table51(w *workshop) {
	p := w.problem("weekly-double-barrier", "")
	printed := table(`
		3   1.2539  1.2578  1.2605
		4   1.2559  1.2555  1.2623
		5   1.2566  1.2586  1.2619
		6   1.2572  1.2581  1.2623
		7   1.2581  1.2581  1.2624
		8   1.2591  1.2576  1.2623
		9   1.2589  1.2576  1.2624
		10  1.2595  1.2588  1.2624
		11  1.2594  1.2590  1.2624
		12  1.2599  1.2586  1.2624
		13  1.2604  1.2605  1.2624
		14  1.2601  1.2597  1.2624
		15  1.2604  1.2594  1.2624
		16  1.2608  1.2591  1.2624`)
	for j, scheme := range []string{"lattice:degree=1,lambda=1/3", "lattice:degree=1,lambda=1/2", "lattice"} {
		for _, row := range printed {
			w.row(row[j+1], w.value(p, scheme, int(w.number(row[0]))), "%s n=%s", scheme, row[0])
		}
	}
}

func table52(w *workshop) {
	w.Note = "The thesis prints n one higher here than in table 5.1; this is the n of that table."
	p := w.problem("weekly-double-barrier", "")
	for _, row := range table(`
		4   1.2605  1.2605  1.2606  1.2608
		5   1.2623  1.2623  1.2623  1.2625
		6   1.2619  1.2619  1.2619  1.2620
		7   1.2623  1.2623  1.2624  1.2624
		8   1.2624  1.2624  1.2624  1.2624
		9   1.2623  1.2623  1.2623  1.2623
		10  1.2624  1.2624  1.2624  1.2624
		11  1.2624  1.2624  1.2624  1.2624
		12  1.2624  1.2624  1.2624  1.2624`) {
		n := int(w.number(row[0])) - 1
		for j, gamma := range []float64{0, 0.1, 1, 10} {
			w.row(row[j+1], w.value(p, fmt.Sprintf("lattice:gamma=%g", gamma), n), "γ=%g n=%d", gamma, n)
		}
	}
}

func table53(w *workshop) {
	const dates = 4
	p := w.problem("down-out-call", "vol=0.6;monitoring=%d", dates)
	// The steps of the shifted tree, its value and its extrapolation; then those of the lattice and its value.
	printed := table(`
		256   9.4969  -       40   9.4895
		504   9.4935  9.4899  60   9.4907
		1240  9.4919  9.4907  80   9.4907
		2308  9.4912  9.4905  100  9.4906
		4524  9.4909  9.4905  120  9.4905
		8632  9.4907  9.4905  140  9.4905`)
	for _, row := range printed {
		w.row(row[4], w.value(p, "lattice", int(w.number(row[3]))/dates), "smoothed lattice N=%s", row[3])
	}
	var coarse, coarseSteps float64
	for i, row := range printed {
		steps := w.number(row[0])
		fine := w.value(p, "lattice:variant=bgk", int(steps)/dates)
		w.row(row[1], fine, "shifted tree N=%g", steps)
		if i > 0 {
			w.row(row[2], (steps*fine-coarseSteps*coarse)/(steps-coarseSteps), "shifted tree N=%g, extrapolated", steps)
		}
		coarse, coarseSteps = fine, steps
	}
}
