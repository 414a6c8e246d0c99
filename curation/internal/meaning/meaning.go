// Package meaning turns texts into vectors whose dot product says how alike the texts are. It knows nothing of products or
// briefs, and keeps nothing in the store.
package meaning

import (
	"context"
	"errors"
	"math"

	"github.com/avails/avails/curation/internal/meaning/kernel"
)

// Vector is a text's meaning to one model. It has unit length, and is never changed once made.
type Vector []float32

// Dot returns the cosine of two vectors of one model. It is 0 if their sizes differ, as when one is nil.
func (v Vector) Dot(w Vector) float32 {
	if len(v) != len(w) {
		return 0
	}
	return kernel.Dot(v, w)
}

// Model embeds texts. It is safe for concurrent use.
type Model interface {
	// Name is the same wherever the vectors are the same.
	Name() string
	// Multilingual says whether the model reads more than English.
	Multilingual() bool
	// Embed returns one vector for each text, in order. Only the start of a long text counts.
	Embed(ctx context.Context, texts []string) ([]Vector, error)
}

// Space is a model together with the vectors that it has made of the inventory's texts.
type Space interface {
	Model
	// Stored returns a text's vector, or nil until it has been embedded.
	Stored(text string) Vector
	// Generation changes whenever the answers of Stored do.
	Generation() uint64
}

// normalise scales values to unit length, in place.
func normalise(values []float32) (Vector, error) {
	var squares float64
	for _, value := range values {
		squares += float64(value) * float64(value)
	}
	if squares == 0 || math.IsNaN(squares) || math.IsInf(squares, 0) {
		return nil, errors.New("a vector is empty, all zeros or not finite")
	}
	length := math.Sqrt(squares)
	for i, value := range values {
		values[i] = float32(float64(value) / length)
	}
	return values, nil
}
