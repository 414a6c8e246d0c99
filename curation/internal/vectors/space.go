package vectors

import (
	"context"
	"slices"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/avails/avails/curation/internal/meaning"
)

// recentTexts is how many texts of briefs a space remembers, so that a refine or a retry runs no model. They take 3 MB.
const recentTexts = 1024

// space is a meaning.Space.
type space struct {
	meaning.Model
	// id stands for the model in keys and jobs.
	id     string
	held   atomic.Pointer[holding]
	recent *lru.Cache[string, meaning.Vector]
	// follower belongs to Library.Run.
	follower follower
}

// holding is a space's vectors at one moment. It is never changed.
type holding struct {
	generation uint64
	vectors    map[string]meaning.Vector
	// wanted is the list that it was gathered for, and missing those of its texts that have no vector.
	wanted  *wishlist
	missing []string
}

func (h *holding) covers(wanted *wishlist) bool {
	if h.wanted == wanted {
		return len(h.missing) == 0
	}
	return !slices.ContainsFunc(wanted.texts, func(text string) bool { return h.vectors[text] == nil })
}

func newSpace(model meaning.Model) *space {
	s := &space{Model: model, id: digest(model.Name())}
	s.recent, _ = lru.New[string, meaning.Vector](recentTexts)
	s.held.Store(new(holding))
	return s
}

func (s *space) Stored(text string) meaning.Vector { return s.held.Load().vectors[text] }

func (s *space) Generation() uint64 { return s.held.Load().generation }

// Embed runs the model once for each text that is neither stored nor recent.
func (s *space) Embed(ctx context.Context, texts []string) ([]meaning.Vector, error) {
	vectors := make([]meaning.Vector, len(texts))
	places := map[string][]int{}
	var unknown []string
	for i, text := range texts {
		vectors[i] = s.known(text)
		if vectors[i] != nil {
			continue
		}
		if places[text] == nil {
			unknown = append(unknown, text)
		}
		places[text] = append(places[text], i)
	}
	if len(unknown) == 0 {
		return vectors, nil
	}
	made, err := s.Model.Embed(ctx, unknown)
	if err != nil {
		return nil, err
	}
	for i, text := range unknown {
		s.recent.Add(digest(text), made[i])
		for _, place := range places[text] {
			vectors[place] = made[i]
		}
	}
	return vectors, nil
}

func (s *space) known(text string) meaning.Vector {
	if vector := s.Stored(text); vector != nil {
		return vector
	}
	vector, _ := s.recent.Get(digest(text))
	return vector
}
