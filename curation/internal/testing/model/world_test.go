package model

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/curation/internal/testing/replica"
)

type buyer struct{ name, industry string }

func (b *buyer) brand() string {
	if b.industry == "" {
		return fmt.Sprintf(`"brand":{"domain":"%s.example"}`, b.name)
	}
	return fmt.Sprintf(`"brand":{"domain":"%s.example","industries":[%q]}`, b.name, b.industry)
}

// world is one run: the service, and the model's lists.
type world struct {
	*rand.Rand
	clock
	t       *testing.T
	service *replica.Replica
	seed    int
	share   float64
	buyers  []*buyer

	inventory             inventory
	drafts, holds, orders []*deal
	reviews               []*request
	// past has what was sold of each day when it ended.
	past map[cell]int64

	tasks int
	story []string
	seen  map[string]int
}

func pick[T any](w *world, from []T) T { return from[w.IntN(len(from))] }

func (w *world) chance(percent int) bool { return w.IntN(100) < percent }
func (w *world) saw(event string)        { w.seen[event]++ }

func (w *world) tell(format string, args ...any) {
	w.story = append(w.story, fmt.Sprintf(format, args...))
}

func (w *world) failf(format string, args ...any) {
	w.t.Helper()
	last := w.story
	if !*wholeStory {
		last = last[max(len(last)-4, 0):]
	}
	w.t.Fatalf("%s\nat %s, after:\n%s", fmt.Sprintf(format, args...), w.now.In(w.zone), strings.Join(last, "\n"))
}

func (w *world) must(err error) {
	if w.t.Helper(); err != nil {
		w.failf("%v", err)
	}
}

func (w *world) work(b *buyer) curation.Work {
	w.tasks++
	return curation.Work{
		Buyer: curation.Buyer{Principal: b.name}, TaskID: fmt.Sprint("task", w.tasks), Started: w.now, Progress: func(int, string) {},
	}
}

// holdings returns all that keeps inventory now, but for what a request, which may be nil, would replace.
func (w *world) holdings(without *request) (all []holding) {
	replaced := func(d *deal) bool { return without != nil && without.about == d }
	for _, d := range w.orders {
		if !replaced(d) {
			all = append(all, d.holding)
		}
	}
	for _, d := range w.holds {
		if !replaced(d) && w.now.Before(w.ends(d)) {
			all = append(all, d.holding)
		}
	}
	for _, r := range w.reviews {
		if r != without && w.now.Before(r.deadline.Add(grace)) {
			all = append(all, r.reserved)
		}
	}
	return all
}

func (w *world) books() *books { return addUp(w.inventory, w.today(), w.holdings(nil)) }
