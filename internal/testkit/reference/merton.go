package reference

import "math"

// Merton's jumps are normally distributed (Merton 1976). Their Vol must be positive.
type Merton struct{ Rate, Mean, Vol float64 }

func (m Merton) rate() float64 {
	return m.Rate
}

func (m Merton) meanFactor() float64 {
	return math.Exp(m.Mean + m.Vol*m.Vol/2)
}

func (m Merton) meanSquare() float64 {
	return m.Mean*m.Mean + m.Vol*m.Vol
}

// mertonConvolution uses that the expectation is smooth on the scale of the jumps' vol, however rough the value is.
// It integrates exactly at a few stations that are evenly spaced in log x, and interpolates from them to the nodes.
// Each level has more stations, so that the refinement sees the error of that interpolation too.
type mertonConvolution struct {
	toStations, toNodes []weightedSum
	stations            []complex128
}

const (
	stationsPerVol = 2   // on the coarsest grid; each level adds half a station
	stationPoints  = 10  // the size of the stencil that interpolates between stations
	normalTail     = 7.0 // the number of standard deviations beyond which a jump is cut short
)

// weightedSum is one row of a banded matrix.
type weightedSum struct {
	first   int
	weights []float64
}

func (w weightedSum) of(values []complex128) complex128 {
	var sum complex128
	for j, value := range values[w.first : w.first+len(w.weights)] {
		sum += times(w.weights[j], value)
	}
	return sum
}

func (m Merton) convolution(nodes []float64, level int) convolution {
	lowest := nodes[0]
	if lowest == 0 {
		lowest = nodes[1]
	}
	spacing := m.Vol / (stationsPerVol + float64(level)/2)
	// The stations lie on the multiples of the spacing, so that they do not move when the line is widened.
	origin := spacing * (math.Floor(math.Log(lowest)/spacing) - stationPoints/2)
	count := int((math.Log(nodes[len(nodes)-1])-origin)/spacing) + stationPoints
	c := &mertonConvolution{stations: make([]complex128, count+1)}
	// Station 0 is the price 0, which no jump moves.
	c.toStations = []weightedSum{{weights: []float64{1}}}
	for k := range count {
		c.toStations = append(c.toStations, m.expectation(nodes, origin+spacing*float64(k)))
	}
	for _, x := range nodes {
		row := weightedSum{weights: []float64{1}}
		if x > 0 {
			row = interpolation(1 + (math.Log(x)-origin)/spacing)
		}
		c.toNodes = append(c.toNodes, row)
	}
	return c
}

// interpolation returns the weights that interpolate at a position from values at the integers around it.
func interpolation(position float64) weightedSum {
	row := weightedSum{first: int(position) - stationPoints/2 + 1}
	points := make([]float64, stationPoints)
	for j := range points {
		points[j] = float64(row.first + j)
	}
	for j := range points {
		row.weights = append(row.weights, lagrangeBasis(points, j, position))
	}
	return row
}

// expectation returns the weights of the nodes in E v(e^(y+J)), for a v that is linear between them.
func (m Merton) expectation(nodes []float64, y float64) weightedSum {
	centre := y + m.Mean
	g := grid{nodes: nodes}
	first := g.cell(math.Exp(centre - normalTail*m.Vol))
	last := g.cell(math.Exp(centre+normalTail*m.Vol)) + 1
	score := func(i int) float64 { return (math.Log(nodes[i]) - centre) / m.Vol }
	mean := math.Exp(y) * m.meanFactor()

	weights := make([]float64, last-first+1)
	weights[0] = normalMass(math.Inf(-1), score(first))
	weights[last-first] = normalMass(score(last), math.Inf(1))
	for i := first; i < last; i++ {
		mass := normalMass(score(i), score(i+1))
		moment := mean * normalMass(score(i)-m.Vol, score(i+1)-m.Vol)
		onRight := (moment - mass*nodes[i]) / (nodes[i+1] - nodes[i])
		weights[i-first] += mass - onRight
		weights[i-first+1] += onRight
	}
	return weightedSum{first: first, weights: weights}
}

// normalMass returns the chance that a standard normal variable lies between a and b.
func normalMass(a, b float64) float64 {
	if a > 0 {
		return (math.Erfc(a/math.Sqrt2) - math.Erfc(b/math.Sqrt2)) / 2
	}
	return (math.Erfc(-b/math.Sqrt2) - math.Erfc(-a/math.Sqrt2)) / 2
}

func (c *mertonConvolution) apply(result, values []complex128) {
	for k, row := range c.toStations {
		c.stations[k] = row.of(values)
	}
	for i, row := range c.toNodes {
		result[i] = row.of(c.stations)
	}
}
