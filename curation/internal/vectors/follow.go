package vectors

import (
	"context"
	"maps"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/internal/store"
)

const (
	// lookEvery is how often a replica looks for new texts, and for the vectors that it lacks. With none it asks Redis nothing.
	lookEvery = 250 * time.Millisecond
	// askEvery is how often a replica that lacks vectors asks for the job again, which a worker without the model drops.
	askEvery   = 10 * time.Second
	renewEvery = 12 * time.Hour
)

// follower is when a replica last did each of its chores for a space.
type follower struct {
	asked, renewed time.Time
}

// Run keeps this replica's vectors in step with its inventory, until ctx ends.
func (l *Library) Run(ctx context.Context) {
	db := l.options.DB
	tick := time.NewTicker(lookEvery)
	defer tick.Stop()
	for failing := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		if db.Down() {
			continue
		}
		err := l.follow(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			db.Log.Warn("the products' vectors are behind", zap.Error(err))
		}
		failing = err != nil
	}
}

func (l *Library) follow(ctx context.Context) error {
	for _, s := range *l.spaces.Load() {
		if err := l.catchUp(ctx, s); err != nil {
			return err
		}
		if err := l.renew(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// catchUp loads what Redis has of the vectors that a space lacks, and asks for the rest.
func (l *Library) catchUp(ctx context.Context, s *space) error {
	db := l.options.DB
	held := s.held.Load()
	if wanted := l.wishlist(); wanted != held.wanted {
		held = held.keeping(wanted)
		s.held.Store(held)
		s.follower.asked = time.Time{}
	}
	due := db.Now().Sub(s.follower.asked) >= askEvery
	found := map[string]meaning.Vector{}
	for texts := range slices.Chunk(held.missing, keysAtOnce) {
		before := len(found)
		if err := l.shelf(s).get(ctx, texts, found); err != nil {
			return err
		}
		// The worker goes in order, so what follows a gap need not be read at every look.
		if len(found) == before && !due {
			break
		}
	}
	if len(found) > 0 {
		held = held.adding(found)
		s.held.Store(held)
	}
	if len(held.missing) == 0 || !due {
		return nil
	}
	s.follower.asked = db.Now()
	return db.Update(ctx, func(tx *store.Tx) error {
		tx.Schedule(jobEmbed, s.id, db.Now())
		return nil
	})
}

// renew keeps the wanted vectors from expiring. All others do, whichever model made them.
func (l *Library) renew(ctx context.Context, s *space) error {
	now := l.options.DB.Now()
	if now.Sub(s.follower.renewed) < renewEvery {
		return nil
	}
	for texts := range slices.Chunk(s.held.Load().wanted.texts, keysAtOnce) {
		if err := l.shelf(s).renew(ctx, texts); err != nil {
			return err
		}
	}
	s.follower.renewed = now
	return nil
}

// keeping returns a holding for another list, without the vectors that the list does not want.
func (h *holding) keeping(wanted *wishlist) *holding {
	next := &holding{generation: h.generation, vectors: make(map[string]meaning.Vector, len(wanted.texts)), wanted: wanted}
	for _, text := range wanted.texts {
		if vector := h.vectors[text]; vector != nil {
			next.vectors[text] = vector
		} else {
			next.missing = append(next.missing, text)
		}
	}
	if len(next.vectors) != len(h.vectors) {
		next.generation++
	}
	return next
}

func (h *holding) adding(found map[string]meaning.Vector) *holding {
	next := &holding{generation: h.generation + 1, vectors: maps.Clone(h.vectors), wanted: h.wanted}
	maps.Copy(next.vectors, found)
	next.missing = slices.DeleteFunc(slices.Clone(h.missing), func(text string) bool { return found[text] != nil })
	return next
}
