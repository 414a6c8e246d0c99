package vectors

import (
	"context"
	"errors"
	"slices"

	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/internal/jobs"
)

// jobEmbed has a model's digest for its id. A job is in one worker's hands at a time, so no two embed the same text.
const jobEmbed = "embed"

// textsAtOnce is the work that a worker's death can lose: a few seconds.
const textsAtOnce = 32

// embed makes the vectors that Redis lacks, in the order of their priority.
func (l *Library) embed(ctx context.Context, job jobs.Job) error {
	s := l.find(job.ID)
	if s == nil {
		// If this worker's models are still loading, it asks for the job itself once they are.
		if !l.expected.Load() {
			l.options.DB.Log.Warn("a replica uses an embedding model that this worker lacks; give every process the same one")
		}
		return nil
	}
	// The replica that asked may know a later inventory.
	if err := l.options.DB.Sync(ctx); err != nil {
		return err
	}
	for {
		wanted := l.wishlist()
		if err := l.embedList(meaning.InBackground(ctx), s, wanted); err != nil || l.wishlist() == wanted {
			return err
		}
	}
}

// embedList stops early when another list is wanted. A text that is refused holds up no other, and fails the job at its end.
func (l *Library) embedList(ctx context.Context, s *space, wanted *wishlist) error {
	var refusal error
	for texts := range slices.Chunk(wanted.texts, keysAtOnce) {
		absent, err := l.shelf(s).absent(ctx, texts)
		if err != nil {
			return err
		}
		for batch := range slices.Chunk(absent, textsAtOnce) {
			err := l.embedBatch(ctx, s, batch)
			if errors.Is(err, meaning.ErrRefused) {
				refusal, err = l.embedSingly(ctx, s, batch, refusal)
			}
			if err != nil || l.wishlist() != wanted {
				return err
			}
		}
	}
	return refusal
}

func (l *Library) embedBatch(ctx context.Context, s *space, texts []string) error {
	vectors, err := s.Model.Embed(ctx, texts)
	if err != nil {
		return err
	}
	return l.shelf(s).put(ctx, texts, vectors)
}

// embedSingly finds which texts of a batch are refused, and returns the latest refusal. If all of a full batch are, the
// fault is not in the texts, and that is an error.
func (l *Library) embedSingly(ctx context.Context, s *space, texts []string, earlier error) (refusal, err error) {
	refusal = earlier
	refused := 0
	for _, text := range texts {
		switch err := l.embedBatch(ctx, s, []string{text}); {
		case errors.Is(err, meaning.ErrRefused):
			refusal = err
			refused++
		case err != nil:
			return nil, err
		}
	}
	if refused == textsAtOnce {
		return nil, refusal
	}
	return refusal, nil
}
