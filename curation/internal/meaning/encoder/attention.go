package encoder

import (
	"math"
	"math/bits"

	"github.com/avails/avails/curation/internal/meaning/kernel"
)

// projections are one layer's queries, keys and values for every token of a pass, each laid out as attention reads it.
type projections struct {
	queries []float32 // by token, then dimension
	keys    []float32 // by dimension, then token, with pass.stride between dimensions
	values  []float32 // by head, then token, then the head's dimension
}

// project works out a block's queries, keys and values.
func (p *pass) project(l *layer, to *projections, b block, s *scratch) {
	width := p.shape.Width
	headWidth := width / p.shape.Heads
	s.input.Set(b.of(p.state, width), width)
	s.narrow = kernel.Resize(s.narrow, b.size()*width)

	queries := b.of(to.queries, width)
	l.query.Apply(queries, &s.input)
	kernel.Scale(queries, float32(1/math.Sqrt(float64(headWidth))))

	l.key.Apply(s.narrow, &s.input)
	for dimension := range width {
		keys := to.keys[dimension*p.stride+b.from:][:b.size()]
		for row := range keys {
			keys[row] = s.narrow[row*width+dimension]
		}
	}

	l.value.Apply(s.narrow, &s.input)
	for head := range p.shape.Heads {
		values := b.of(to.values[head*len(p.texts)*headWidth:], headWidth)
		for row := range b.size() {
			copy(values[row*headWidth:][:headWidth], s.narrow[row*width+head*headWidth:])
		}
	}
}

// attend writes to s.narrow what each token of a block gathers from the tokens of its own text.
func (p *pass) attend(from *projections, b block, s *scratch) {
	width := p.shape.Width
	headWidth := width / p.shape.Heads
	s.narrow = kernel.Resize(s.narrow, b.size()*width)
	for head := range p.shape.Heads {
		first := head * headWidth
		keys := from.keys[first*p.stride:]
		values := from.values[first*len(p.texts):]
		for token := b.from; token < b.until; token++ {
			text := p.texts[token]
			// Blend works in whole lanes. The scores past the text's end are dropped.
			s.scores = kernel.Resize(s.scores, roundUp(text.size(), kernel.Lanes))
			kernel.Blend(s.scores, from.queries[token*width+first:][:headWidth], keys[text.from:], p.stride)
			scores := s.scores[:text.size()]
			if p.distances != nil {
				kernel.Add(scores, p.distances[head][p.shape.Positions+text.from-token:])
			}
			kernel.Softmax(scores)
			kernel.Blend(s.narrow[(token-b.from)*width+first:][:headWidth], scores, values[text.from*headWidth:], headWidth)
		}
	}
}

const distanceBuckets = 32

func loadDistances(a *archive, shape Shape) [][]float32 {
	buckets := a.read(nil, "encoder.relative_attention_bias.weight", distanceBuckets, shape.Heads)
	if a.err != nil {
		return nil
	}
	heads := make([][]float32, shape.Heads)
	for head := range heads {
		heads[head] = make([]float32, 2*shape.Positions)
		for i := range heads[head] {
			heads[head][i] = buckets[bucket(i-shape.Positions)*shape.Heads+head]
		}
	}
	return heads
}

// bucket groups distances as MPNet does. In each direction there is one bucket for each distance below 8, and then
// two for each doubling, up to 128.
func bucket(distance int) int {
	const exact, side = 8, distanceBuckets / 2
	if distance > 0 {
		return side + bucket(-distance)
	}
	if -distance < exact {
		return -distance
	}
	halfDoublings := bits.Len(uint(distance*distance/(exact*exact))) - 1
	return min(exact+halfDoublings, side-1)
}
