package meaning

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestIndexingMakesWayForBriefsAndBriefsTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLanes(6)
		indexing, _, _ := l.enter(InBackground(t.Context()))
		waits := func() time.Duration {
			start := time.Now()
			indexing.Yield()
			return time.Since(start)
		}
		brief, leave, err := l.enter(t.Context())
		if err != nil || brief.Workers != 6 || indexing.Workers != 3 || waits() != breath+maxCourtesy {
			t.Fatalf("%d workers for a brief, %d for indexing, which waits %s: %v", brief.Workers, indexing.Workers, waits(), err)
		}
		hurried, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, _, err := l.enter(hurried); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a second brief got %v", err)
		}
		leave()
		if waits() != breath {
			t.Error("indexing waits for nobody")
		}
	})
}
