package kernel

import "math"

// Curves are read from tables, with a straight line between entries. At 256 entries a unit the error is below 2e-6,
// and a look-up takes a fraction of the time of math.Erf or math.Exp.
const (
	curveEntries = 4096
	curveDensity = 256
	curveSpan    = curveEntries / curveDensity
)

type curve [curveEntries]struct{ value, slope float32 }

var (
	normalShare = tabulate(func(x float64) float64 { return (1 + math.Erf((x-curveSpan/2)/math.Sqrt2)) / 2 })
	decay       = tabulate(func(x float64) float64 { return math.Exp(-x) })
)

func tabulate(f func(float64) float64) *curve {
	var c curve
	for i := range c {
		here := f(float64(i) / curveDensity)
		next := f(float64(i+1) / curveDensity)
		c[i].value = float32(here)
		c[i].slope = float32(next - here)
	}
	return &c
}

// at returns the curve's value at x, which is flat outside 0 to curveSpan.
func (c *curve) at(x float32) float32 {
	place := x * curveDensity
	if place < 0 {
		place = 0
	}
	if place > curveEntries-1 {
		place = curveEntries - 1
	}
	whole := int32(place)
	entry := &c[whole&(curveEntries-1)]
	return entry.value + entry.slope*(place-float32(whole))
}

// GELU applies the Gaussian error linear unit in place.
func GELU(values []float32) {
	share := normalShare
	for i, value := range values {
		values[i] = value * share.at(value+curveSpan/2)
	}
}

// Softmax turns scores into weights that sum to one, in place.
func Softmax(scores []float32) {
	most := scores[0]
	for _, score := range scores {
		if score > most {
			most = score
		}
	}
	var sum float32
	weight := decay
	for i, score := range scores {
		scores[i] = weight.at(most - score)
		sum += scores[i]
	}
	Scale(scores, 1/sum)
}

// Scale multiplies values in place.
func Scale(values []float32, by float32) {
	for i := range values {
		values[i] *= by
	}
}

// Add adds as much of from to each of to.
func Add(to, from []float32) {
	from = from[:len(to)]
	for i := range to {
		to[i] += from[i]
	}
}
