package main

import "fmt"

// measureJumps times Lévy models on dates, beside gbm on the same daily contract.
func measureJumps(c command) error {
	const (
		market = `"rate":0.05,"dividend":0.02,"horizon":1,"start":%[2]v,"lower":"80*%[1]v",`
		daily  = `{` + market + `"upper":"120*%[1]v","payoff":"put(%[2]v)","monitoring":252,`
		fifty  = `{` + market + `"payoff":"call(%[2]v)","monitoring":50,`
		kou    = `"model":"kou","vol":0.1,"jump_rate":3,"jump_up":0.3,"jump_up_mean":0.025,"jump_down_mean":"1/12"}`
		nig    = `"model":"nig","nig_alpha":15,"nig_beta":-5,"nig_delta":0.5}`
		cgmy   = `"model":"cgmy","cgmy_c":4,"cgmy_g":50,"cgmy_m":60,"cgmy_y":0.7}`
	)
	works := []work{
		{"double knock-out put, daily: gbm", 1.7286800858441, daily + `"model":"gbm","vol":0.2}`, true},
		{"kou", 1.4383634401536138, daily + kou, true},
		{"cgmy", 1.770364724621891, daily + cgmy, true},
		{"down-and-out call, 50 dates: kou", 8.8628668589292, fifty + kou, true},
		{"nig", 8.9722426661377, fifty + nig, true},
		{"cgmy", 9.133790545186, fifty + cgmy, true},
	}
	var best []measurement
	for range rounds {
		latest := make([]measurement, len(works))
		for i, w := range works {
			var err error
			if latest[i], err = c.measure(w, "auto", 1e-9); err != nil {
				return err
			}
		}
		best = keepFastest(best, latest)
	}
	fmt.Println("| problem | ms | error | times gbm's |\n| --- | ---: | ---: | ---: |")
	for i, m := range best {
		ratio := ""
		if i < 3 {
			ratio = fmt.Sprintf("%.1f", m.seconds/best[0].seconds)
		}
		fmt.Printf("| %s | %.2f | %.0e | %s |\n", works[i].name, 1e3*m.seconds, m.error, ratio)
	}
	return nil
}
