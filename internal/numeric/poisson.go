package numeric

import "math"

// LogPoisson is the log of the chance of n events when mean are expected. It avoids
// n·log(mean) − mean − log n!, whose terms cancel and take four digits with them at a mean of 10⁴.
func LogPoisson(n, mean float64) float64 {
	if n < 30 {
		logFactorial, _ := math.Lgamma(n + 1)
		return n*math.Log(mean) - mean - logFactorial
	}
	square := n * n
	stirling := (1.0/12 - (1.0/360-(1.0/1260-1/(1680*square))/square)/square) / n
	return -poissonDeviance(n, mean) - stirling - math.Log(n)/2 - LogRootTwoPi
}

// poissonDeviance is n·log(n/mean) − (n − mean).
func poissonDeviance(n, mean float64) float64 {
	ratio := (n - mean) / (n + mean)
	if math.Abs(ratio) > 0.25 {
		return n*math.Log(n/mean) - (n - mean)
	}
	sum, power := (n-mean)*ratio, 2*n*ratio
	for k := 3.0; k < 30; k += 2 {
		power *= ratio * ratio
		sum += power / k
	}
	return sum
}
