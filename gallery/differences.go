package gallery

// differences lists every row whose printed value we do not get, by label. Each has our
// value, which must hold to one unit of its last digit.
var differences = []struct {
	exhibit, reason string
	ours            map[string]string
}{
	{
		"liang-borovkov-1",
		"The printed formula has sech for sec, which gives the conjugate.",
		map[string]string{
			"no boundaries, imaginary part": "0.3706659",
		},
	},
	{
		"horfelt-table-4.2",
		"The printed value does not follow from its own formula.",
		map[string]string{
			"K=100 σ=0.3 m=25 H=120 horfelt": "2.59904",
			"K=100 σ=0.3 m=25 H=120 bgk":     "2.66480",
		},
	},
	{
		"horfelt-table-4.2",
		"The printed value comes from a trinomial tree; quadrature confirms ours.",
		map[string]string{
			"K=100 σ=0.3 m=5 H=130 discrete": "7.93454",
			"K=100 σ=0.3 m=5 H=125 discrete": "5.72188",
			"K=100 σ=0.3 m=5 H=120 discrete": "3.40952",
		},
	},
	{
		"horfelt-table-4.3",
		"The printed value comes from a trinomial tree; quadrature confirms ours.",
		map[string]string{
			"K=100 σ=0.3 m=250 H=155 discrete": "7.27540",
			"K=100 σ=0.3 m=250 H=140 discrete": "3.25488",
			"K=100 σ=0.6 m=50 H=140 discrete":  "4.53196",
			"K=100 σ=0.6 m=50 H=130 discrete":  "2.09753",
			"K=90 σ=0.6 m=50 H=140 discrete":   "8.29674",
			"K=90 σ=0.6 m=50 H=130 discrete":   "4.56557",
		},
	},
	{
		"horfelt-table-4.3",
		"The printed value does not follow from its own formula.",
		map[string]string{
			"K=90 σ=0.6 m=50 H=130 horfelt": "4.55051",
		},
	},
	{
		"horfelt-table-5.1",
		"The degree 1 columns depend on details that the thesis does not give.",
		map[string]string{
			"lattice:degree=1,lambda=1/3 n=3":  "1.251929",
			"lattice:degree=1,lambda=1/3 n=4":  "1.254272",
			"lattice:degree=1,lambda=1/3 n=5":  "1.256126",
			"lattice:degree=1,lambda=1/3 n=6":  "1.257098",
			"lattice:degree=1,lambda=1/3 n=7":  "1.257971",
			"lattice:degree=1,lambda=1/3 n=8":  "1.258454",
			"lattice:degree=1,lambda=1/3 n=9":  "1.258950",
			"lattice:degree=1,lambda=1/3 n=10": "1.259267",
			"lattice:degree=1,lambda=1/3 n=11": "1.259571",
			"lattice:degree=1,lambda=1/3 n=12": "1.259819",
			"lattice:degree=1,lambda=1/3 n=13": "1.259999",
			"lattice:degree=1,lambda=1/3 n=14": "1.260191",
			"lattice:degree=1,lambda=1/3 n=15": "1.260338",
			"lattice:degree=1,lambda=1/3 n=16": "1.260459",
			"lattice:degree=1,lambda=1/2 n=3":  "1.248578",
			"lattice:degree=1,lambda=1/2 n=4":  "1.250874",
			"lattice:degree=1,lambda=1/2 n=5":  "1.254024",
			"lattice:degree=1,lambda=1/2 n=6":  "1.255564",
			"lattice:degree=1,lambda=1/2 n=7":  "1.256508",
			"lattice:degree=1,lambda=1/2 n=8":  "1.257262",
			"lattice:degree=1,lambda=1/2 n=9":  "1.257791",
			"lattice:degree=1,lambda=1/2 n=10": "1.258160",
			"lattice:degree=1,lambda=1/2 n=11": "1.258648",
			"lattice:degree=1,lambda=1/2 n=12": "1.258947",
			"lattice:degree=1,lambda=1/2 n=13": "1.259210",
			"lattice:degree=1,lambda=1/2 n=14": "1.259443",
			"lattice:degree=1,lambda=1/2 n=15": "1.259657",
			"lattice:degree=1,lambda=1/2 n=16": "1.259754",
		},
	},
	{
		"horfelt-table-5.2",
		"The printed value is one unit lower in the last digit, for no reason that we know.",
		map[string]string{
			"γ=10 n=3": "1.260887",
			"γ=1 n=4":  "1.262393",
			"γ=1 n=5":  "1.261967",
		},
	},
	{
		"horfelt-table-5.3",
		"Our lattice follows formula (5.19) and is nearer to the exact value, 9.4905, than the printed one.",
		map[string]string{
			"smoothed lattice N=40":  "9.490621",
			"smoothed lattice N=60":  "9.490645",
			"smoothed lattice N=80":  "9.490610",
			"smoothed lattice N=100": "9.490506",
		},
	},
	{
		"horfelt-table-5.3",
		"The thesis quotes this tree without its mesh. Ours has the same order, with about 70% of the error.",
		map[string]string{
			"shifted tree N=256":                "9.494904",
			"shifted tree N=504":                "9.492760",
			"shifted tree N=504, extrapolated":  "9.490548",
			"shifted tree N=1240":               "9.491438",
			"shifted tree N=1240, extrapolated": "9.490533",
			"shifted tree N=2308":               "9.491021",
			"shifted tree N=4524":               "9.490783",
		},
	},
	{
		"kwok-hazard-bounds",
		"The printed value is two units lower in the last digit, for no reason that we know. Both are upper bounds.",
		map[string]string{
			"upper bound": "0.5179697",
		},
	},
	{
		"kwok-step-table",
		"The printed value is off by up to 2.2e-4; solving the equation with a step potential confirms ours.",
		map[string]string{
			"S=85 proportional step":  "1.606250",
			"S=95 proportional step":  "6.500644",
			"S=96 proportional step":  "7.360102",
			"S=97 proportional step":  "8.218986",
			"S=102 proportional step": "12.511167",
			"S=105 proportional step": "15.090278",
		},
	},
	{
		"kwok-down-and-out",
		"The printed value is rounded toward zero; the closed form confirms ours.",
		map[string]string{
			"H=91 continuous": "5.8077715",
		},
	},
	{
		"ishitani-2017",
		"At μ = −0.3 the printed value is off; the closed forms of the price and the killed density confirm ours.",
		map[string]string{
			"vega μ=-0.3 direct":      "2.0259179",
			"vega μ=-0.3 I":           "2.0317134",
			"vega μ=-0.3 B⁻":          "0.0057955",
			"delta μ=-0.3 direct":     "0.0162328",
			"delta μ=-0.3 chain rule": "0.0162328",
			"delta μ=-0.3 I":          "0.0095218",
			"delta μ=-0.3 B⁻":         "-0.0067110",
		},
	},
	{
		"ishitani-2017",
		"The printed value is rounded toward zero; the closed form confirms ours.",
		map[string]string{
			"delta μ=-0.1 direct": "0.2057889",
			"delta μ=0.1 B⁻":      "-0.5087955",
		},
	},
}
