package curation

import (
	"context"
	"time"

	"github.com/avails/avails/curation/internal/inventory"
)

// JobFeedChanged is the kind of job that every change to the feed schedules.
const JobFeedChanged = inventory.JobFanOut

// FeedPlace is how far one account has read the feed's changes. It can be stored as JSON.
type FeedPlace = inventory.Place

// FeedEvent is one change, as one account may see it. Its JSON is AdCP's wholesale feed event.
type FeedEvent = inventory.Event

// FeedEventTypes returns the types of event that the feed has.
func FeedEventTypes() []string {
	return []string{inventory.Created, inventory.Updated, inventory.Priced, inventory.Removed, inventory.BulkChange}
}

// FeedHead returns the place of an account that has missed nothing.
func (s *Service) FeedHead(ctx context.Context, account string) (FeedPlace, error) {
	err := s.inventory.Sync(ctx)
	return s.inventory.Get().Head(account), err
}

// NextFeedEvent returns an account's next event of a wanted type, or nil when there
// is none yet. next is the place to ask from afterwards, and more says whether to ask at once.
func (s *Service) NextFeedEvent(ctx context.Context, account string, at FeedPlace, wanted func(eventType string) bool) (event *FeedEvent, next FeedPlace, more bool, err error) {
	return s.log.Next(ctx, account, at, wanted)
}

// FeedLag returns how many changes, to any layer, lie after a place, and when the oldest was made.
func (s *Service) FeedLag(ctx context.Context, at FeedPlace) (changes int64, since time.Time, err error) {
	return s.log.Lag(ctx, at)
}
