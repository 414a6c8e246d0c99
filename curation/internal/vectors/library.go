// Package vectors keeps the vectors of the inventory's texts. A worker embeds each text once, into Redis, and every
// replica loads them from there into memory. They are a cache: what is lost is made again. It does not know what a
// text is about, or how products are ranked.
package vectors

import (
	"slices"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
)

// The states of a Library.
const (
	Off      = "off"
	Indexing = "indexing"
	Ready    = "ready"
)

// maxTexts bounds the memory that vectors take, in Redis and in each replica: 230 MB with the pinned models.
const maxTexts = 50_000

// Options is what a Library is made of.
type Options struct {
	DB   *store.DB
	Jobs *jobs.Queue
	// Revision names the inventory as this replica has it now. It is called often.
	Revision func() store.Position
	// Texts returns the texts that the inventory wants vectors for, the most needed first. It is called once a revision.
	Texts func() []string
}

// Library is one replica's vectors. It is safe for concurrent use.
type Library struct {
	options  Options
	spaces   atomic.Pointer[[]*space]
	expected atomic.Bool

	mu     sync.Mutex
	wanted *wishlist
}

// wishlist is the distinct texts that are wanted. A new revision keeps the same one if its texts are the same.
type wishlist struct {
	texts []string
	// revision is guarded by Library.mu.
	revision store.Position
}

// New returns a library with no models, and gives the queue its handler.
func New(o Options) *Library {
	l := &Library{options: o}
	l.spaces.Store(new([]*space))
	o.Jobs.Handle(jobEmbed, l.embed)
	return l
}

// Use sets the models. One that was in use keeps its vectors. It is for one goroutine.
func (l *Library) Use(models []meaning.Model) {
	var spaces []*space
	for _, model := range models {
		s := l.find(digest(model.Name()))
		if s == nil {
			s = newSpace(model)
		}
		spaces = append(spaces, s)
	}
	l.spaces.Store(&spaces)
}

// Expect says whether a model is being fetched or loaded, which counts as indexing.
func (l *Library) Expect(more bool) { l.expected.Store(more) }

// Spaces returns one space for each model, or none.
func (l *Library) Spaces() []meaning.Space {
	var spaces []meaning.Space
	for _, s := range *l.spaces.Load() {
		spaces = append(spaces, s)
	}
	return spaces
}

// State is Ready only if every model has every text of the inventory that this replica serves at the time of the call.
func (l *Library) State() string {
	if l.expected.Load() {
		return Indexing
	}
	spaces := *l.spaces.Load()
	if len(spaces) == 0 {
		return Off
	}
	wanted := l.wishlist()
	if slices.ContainsFunc(spaces, func(s *space) bool { return !s.held.Load().covers(wanted) }) {
		return Indexing
	}
	return Ready
}

func (l *Library) find(id string) *space {
	for _, s := range *l.spaces.Load() {
		if s.id == id {
			return s
		}
	}
	return nil
}

func (l *Library) wishlist() *wishlist {
	l.mu.Lock()
	defer l.mu.Unlock()
	// The revision is read first: texts that are newer than it are only listed once more.
	revision := l.options.Revision()
	if l.wanted != nil && l.wanted.revision == revision {
		return l.wanted
	}
	texts, cut := distinct(l.options.Texts())
	if l.wanted == nil || !slices.Equal(texts, l.wanted.texts) {
		l.wanted = &wishlist{texts: texts}
		if cut {
			l.options.DB.Log.Warn("the inventory has too many texts to embed; the rest are matched by words", zap.Int("limit", maxTexts))
		}
	}
	l.wanted.revision = revision
	return l.wanted
}

// distinct drops repeats, and reports whether it stopped at maxTexts.
func distinct(texts []string) (kept []string, cut bool) {
	seen := make(map[string]bool, min(len(texts), maxTexts))
	for _, text := range texts {
		if seen[text] {
			continue
		}
		if len(kept) == maxTexts {
			return kept, true
		}
		seen[text] = true
		kept = append(kept, text)
	}
	return kept, false
}
