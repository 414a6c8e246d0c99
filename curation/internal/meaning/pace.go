package meaning

import (
	"context"
	"runtime"
	"time"

	"github.com/avails/avails/curation/internal/meaning/encoder"
)

const (
	// maxWorkers is the most goroutines in one pass. A brief has too few tokens to share among more.
	maxWorkers = 8
	// Indexing waits for briefs before each block of some 5 ms, but no longer than this, so that it always ends.
	maxCourtesy  = 50 * time.Millisecond
	courtesyStep = 5 * time.Millisecond
	breath       = 20 * time.Microsecond
)

// processors is shared by every model, as the processors are.
var processors = newLanes(runtime.GOMAXPROCS(0))

type backgroundKey struct{}

// InBackground marks calls to Embed that nobody waits for. They take two processors, or half of a larger machine's,
// and make way for other calls.
func InBackground(ctx context.Context) context.Context {
	return context.WithValue(ctx, backgroundKey{}, true)
}

func inBackground(ctx context.Context) bool { return ctx.Value(backgroundKey{}) != nil }

// lanes bounds the passes that run at once. Each channel holds a token for each pass that is running.
type lanes struct {
	cores             int
	urgent, unhurried chan struct{}
}

func newLanes(cores int) *lanes {
	return &lanes{cores: cores, urgent: make(chan struct{}, max(1, cores/4)), unhurried: make(chan struct{}, 1)}
}

// enter waits for a pass's turn. The caller calls leave when the pass is over.
func (l *lanes) enter(ctx context.Context) (pace encoder.Pace, leave func(), err error) {
	lane := l.urgent
	pace = encoder.Pace{Workers: min(l.cores, maxWorkers), Yield: runtime.Gosched}
	if inBackground(ctx) {
		lane = l.unhurried
		pace = encoder.Pace{Workers: min(max(2, l.cores/2), l.cores, maxWorkers), Yield: l.makeWay}
	}
	select {
	case lane <- struct{}{}:
		return pace, func() { <-lane }, nil
	case <-ctx.Done():
		return pace, nil, ctx.Err()
	}
}

func (l *lanes) makeWay() {
	// Unlike runtime.Gosched, the shortest sleep has the scheduler look at the network before it comes back here.
	time.Sleep(breath)
	for waited := time.Duration(0); len(l.urgent) > 0 && waited < maxCourtesy; waited += courtesyStep {
		time.Sleep(courtesyStep)
	}
}
