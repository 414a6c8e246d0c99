// Package encoder runs a transformer of the BERT or MPNet family, from token ids to the mean of its last layer.
// It knows nothing of text, or of where its weights come from.
package encoder

import (
	"fmt"
	"io"
	"math"

	"github.com/avails/avails/curation/internal/meaning/kernel"
)

// Family is what differs between the architectures.
type Family struct {
	// query, key, value, merge and norm name the attention's tensors within a layer.
	query, key, value, merge, norm string
	// firstPosition is the row of the position table that a text's first token takes.
	firstPosition int
	segments      bool
	distances     bool
}

// The families that can be loaded.
var (
	BERT = Family{
		query: "self.query", key: "self.key", value: "self.value", merge: "output.dense", norm: "output.LayerNorm", segments: true,
	}
	MPNet = Family{query: "attn.q", key: "attn.k", value: "attn.v", merge: "attn.o", norm: "LayerNorm", firstPosition: 2, distances: true}
)

// Shape is what a model's config.json says.
type Shape struct {
	Family     Family
	Vocabulary int
	Positions  int
	Layers     int
	Heads      int
	Width      int
	Inner      int
	Epsilon    float32
}

// Encoder is a loaded model. It is safe for concurrent use.
type Encoder struct {
	shape Shape
	// The table of words stays in the file, at the offset words: it can be four fifths of a model, and a text needs few rows.
	file      io.ReaderAt
	words     int64
	positions []float32
	entry     norm
	layers    []layer
	// distances has each head's bias for each distance from a token to another, from -Positions on. It is nil for BERT.
	distances [][]float32
}

type layer struct {
	query, key, value, merge, widen, narrow *kernel.Matrix
	afterAttention, afterFeed               norm
}

// Load reads weights in the safetensors format. The encoder goes on reading from file.
func Load(file io.ReaderAt, shape Shape) (*Encoder, error) {
	if shape.Width%(shape.Heads*kernel.Lanes) != 0 {
		return nil, fmt.Errorf("a head's width must be a multiple of %d", kernel.Lanes)
	}
	a, err := openArchive(file)
	if err != nil {
		return nil, err
	}
	e := &Encoder{shape: shape, file: file}
	e.words = a.locate("embeddings.word_embeddings.weight", shape.Vocabulary, shape.Width)
	e.positions = loadPositions(a, shape)
	e.entry = loadNorm(a, "embeddings.LayerNorm", shape)
	if shape.Family.distances {
		e.distances = loadDistances(a, shape)
	}
	for i := range shape.Layers {
		e.layers = append(e.layers, loadLayer(a, fmt.Sprintf("encoder.layer.%d.", i), shape))
	}
	if a.err != nil {
		return nil, a.err
	}
	return e, nil
}

// loadPositions returns what is added to a word at each place in a text. Every token is of BERT's first segment.
func loadPositions(a *archive, shape Shape) []float32 {
	positions := a.read(nil, "embeddings.position_embeddings.weight", shape.Positions, shape.Width)
	segments := make([]float32, shape.Width)
	if shape.Family.segments {
		segments = a.read(nil, "embeddings.token_type_embeddings.weight", 2, shape.Width)
	}
	if a.err != nil {
		return nil
	}
	for place := range shape.Positions {
		kernel.Add(positions[place*shape.Width:][:shape.Width], segments)
	}
	return positions[shape.Family.firstPosition*shape.Width:]
}

func loadLayer(a *archive, prefix string, shape Shape) layer {
	attention := prefix + "attention."
	return layer{
		query:          a.matrix(attention+shape.Family.query, shape.Width, shape.Width),
		key:            a.matrix(attention+shape.Family.key, shape.Width, shape.Width),
		value:          a.matrix(attention+shape.Family.value, shape.Width, shape.Width),
		merge:          a.matrix(attention+shape.Family.merge, shape.Width, shape.Width),
		widen:          a.matrix(prefix+"intermediate.dense", shape.Inner, shape.Width),
		narrow:         a.matrix(prefix+"output.dense", shape.Width, shape.Inner),
		afterAttention: loadNorm(a, attention+shape.Family.norm, shape),
		afterFeed:      loadNorm(a, prefix+"output.LayerNorm", shape),
	}
}

// norm is a layer normalisation.
type norm struct {
	gain, bias []float32
	// even has 1/width in each place, so that a dot product with it is a mean.
	even    []float32
	epsilon float32
}

func loadNorm(a *archive, name string, shape Shape) norm {
	n := norm{even: make([]float32, shape.Width), epsilon: shape.Epsilon}
	n.gain = a.read(nil, name+".weight", shape.Width)
	n.bias = a.read(nil, name+".bias", shape.Width)
	for i := range n.even {
		n.even[i] = 1 / float32(shape.Width)
	}
	return n
}

// apply normalises each row in place.
func (n norm) apply(rows []float32) {
	width := len(n.gain)
	gain, bias := n.gain, n.bias[:width]
	for ; len(rows) > 0; rows = rows[width:] {
		row := rows[:width]
		mean := kernel.Dot(row, n.even)
		for i := range row {
			row[i] -= mean
		}
		variance := kernel.Dot(row, row) / float32(width)
		scale := float32(1 / math.Sqrt(float64(variance+n.epsilon)))
		for i := range row {
			row[i] = row[i]*scale*gain[i] + bias[i]
		}
	}
}
