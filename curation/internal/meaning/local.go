package meaning

import (
	"context"
	"fmt"

	"github.com/avails/avails/curation/internal/meaning/encoder"
	"github.com/avails/avails/curation/internal/meaning/tokenizer"
)

// passTokens is where a call is cut into passes. It bounds a pass's memory, at about 30 MB, and how long one call keeps
// the next waiting.
const passTokens = 1024

// local is a pinned model that runs in the process.
type local struct {
	pin       pin
	tokenizer *tokenizer.Tokenizer
	encoder   *encoder.Encoder
}

func (l *local) Name() string       { return l.pin.name() }
func (l *local) Multilingual() bool { return l.pin.multilingual }

func (l *local) Embed(ctx context.Context, texts []string) ([]Vector, error) {
	vectors := make([]Vector, 0, len(texts))
	for len(vectors) < len(texts) {
		means, err := l.pass(ctx, texts[len(vectors):])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", l.Name(), err)
		}
		for _, mean := range means {
			vector, err := normalise(mean)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", l.Name(), err)
			}
			vectors = append(vectors, vector)
		}
	}
	return vectors, nil
}

// pass encodes as many of the first texts as make one pass.
func (l *local) pass(ctx context.Context, texts []string) ([][]float32, error) {
	pace, leave, err := processors.enter(ctx)
	if err != nil {
		return nil, err
	}
	defer leave()
	var batch [][]int32
	for tokens := 0; tokens < passTokens && len(batch) < len(texts); {
		ids := l.tokenizer.Encode(texts[len(batch)], l.pin.maxTokens)
		batch = append(batch, ids)
		tokens += len(ids)
	}
	return l.encoder.Encode(ctx, batch, pace)
}
