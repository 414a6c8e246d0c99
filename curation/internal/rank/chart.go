package rank

import (
	"math"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/meaning"
)

// chart is the planner's knowledge as one model sees it.
type chart struct {
	meaning.Space
	// centre is the mean of the entries: what all texts about media and advertisers have in common. Likeness is
	// measured from there. No product moves it, so a ranking tells nothing of those that a buyer may not see.
	centre  meaning.Vector
	entries []point
}

// point is a text's vector, which is nil until it has been embedded, and its distance from the centre.
type point struct {
	vector   meaning.Vector
	distance float32
}

// probe is the direction from the centre to a text.
type probe struct {
	direction meaning.Vector
	offset    float32 // direction · centre
}

// chartOf returns nil until the model has embedded every entry.
func chartOf(space meaning.Space, entries []lexicon.Entry) *chart {
	c := &chart{Space: space}
	for _, entry := range entries {
		v := space.Stored(entry.Text)
		if c.centre == nil {
			c.centre = make(meaning.Vector, len(v))
		}
		if v == nil || len(v) != len(c.centre) {
			return nil
		}
		for i, value := range v {
			c.centre[i] += value / float32(len(entries))
		}
	}
	for _, entry := range entries {
		c.entries = append(c.entries, c.point(entry.Text))
	}
	return c
}

// nearest keeps a text at the very centre from dividing by zero.
const nearest = 1e-3

func (c *chart) point(text string) point {
	v := c.Stored(text)
	if len(v) != len(c.centre) {
		return point{}
	}
	return point{v, max(sqrt(1-2*v.Dot(c.centre)+c.centre.Dot(c.centre)), nearest)}
}

func (c *chart) probe(v meaning.Vector) probe {
	direction := make(meaning.Vector, len(c.centre))
	for i := range min(len(v), len(c.centre)) {
		direction[i] = v[i] - c.centre[i]
	}
	length := max(sqrt(direction.Dot(direction)), nearest)
	for i := range direction {
		direction[i] /= length
	}
	return probe{direction, direction.Dot(c.centre)}
}

// measure adds a share of each point's cosine, as seen from the centre, to its likeness.
func (p probe) measure(points []point, share float32, likeness []float32) {
	for i, to := range points {
		if to.vector != nil {
			likeness[i] += share * (p.direction.Dot(to.vector) - p.offset) / to.distance
		}
	}
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(max(x, 0)))) }

// A model that reads only English reads it better than one that reads many languages, and little else.
// The model that suits a brief's language has a say of 1, and the other has one of these.
const (
	secondModel   = 0.4
	englishAbroad = 0.25
)

// shares returns each model's say, out of 1.
func shares(charts []*chart, english bool) []float32 {
	shares := make([]float32, len(charts))
	sum := float32(0)
	for i, c := range charts {
		shares[i] = 1
		switch {
		case english && c.Multilingual():
			shares[i] = secondModel
		case !english && !c.Multilingual():
			shares[i] = englishAbroad
		}
		sum += shares[i]
	}
	for i := range shares {
		shares[i] /= sum
	}
	return shares
}
