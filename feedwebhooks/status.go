package feedwebhooks

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks/internal/subscriber"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// The states of a subscriber.
const (
	StateActive    = "active"
	StateRetrying  = "retrying"
	StatePaused    = "paused"
	StateSuspended = "suspended"
)

// Attempt is one POST to a subscriber.
type Attempt = subscriber.Attempt

// Status is a subscriber as the publisher sees it.
type Status struct {
	AccountID    string   `json:"account_id"`
	Principal    string   `json:"principal"`
	SubscriberID string   `json:"subscriber_id"`
	URL          string   `json:"url"`
	EventTypes   []string `json:"event_types"`
	State        string   `json:"state"`
	// Reason is why it is suspended.
	Reason string `json:"reason,omitempty"`
	// Lag counts the changes, to any layer, that it has not passed. LagSeconds is the age of the oldest.
	Lag         int64     `json:"lag"`
	LagSeconds  float64   `json:"lag_seconds"`
	NextAttempt time.Time `json:"next_attempt,omitzero"`
	// Attempts are the last five, the newest first.
	Attempts []Attempt `json:"attempts"`
}

// Subscribers lists every subscriber, by account and principal.
func (s *Service) Subscribers(ctx context.Context) ([]Status, error) {
	sets, err := s.db.Redis.HGetAll(ctx, s.db.Name(store.Subscribers)).Result()
	if err != nil {
		return nil, err
	}
	var all subscriber.Set
	var names []string
	for _, field := range slices.Sorted(maps.Keys(sets)) {
		set, err := subscriber.Decode(sets[field], nil)
		if err != nil {
			return nil, err
		}
		owner, _ := subscriber.Split(field)
		for _, one := range set {
			all = append(all, one)
			names = append(names, subscriber.Name(owner, one.ID))
		}
	}
	cursors, err := s.db.GetEach(ctx, store.FeedCursor, names)
	if err != nil {
		return nil, err
	}
	list := make([]Status, len(all))
	// Most subscribers are at the same few places.
	firstAt := map[int64]*Status{}
	for i := range all {
		cursor, err := store.Decode[subscriber.Cursor](cursors[i], nil)
		if err != nil {
			return nil, err
		}
		status := &list[i]
		*status = describe(names[i], &all[i], cursor)
		if cursor == nil {
			continue
		}
		if same := firstAt[cursor.Place.Seq]; same != nil {
			status.Lag, status.LagSeconds = same.Lag, same.LagSeconds
			continue
		}
		var since time.Time
		if status.Lag, since, err = s.curation.FeedLag(ctx, cursor.Place); err != nil {
			return nil, err
		}
		firstAt[cursor.Place.Seq] = status
		if status.Lag > 0 {
			status.LagSeconds = max(s.db.Now().Sub(since), 0).Round(time.Millisecond).Seconds()
		}
	}
	return list, nil
}

// describe takes a nil cursor for a subscriber that was never active.
func describe(name string, one *subscriber.Subscriber, cursor *subscriber.Cursor) Status {
	owner, _ := subscriber.Split(name)
	status := Status{
		AccountID: owner.Account, Principal: owner.Principal, SubscriberID: one.ID, URL: one.Target.URL, EventTypes: one.Events,
		State: StateActive, Reason: one.Suspended,
	}
	if cursor != nil {
		status.Attempts = cursor.Attempts
	}
	switch {
	case one.Suspended != "":
		status.State = StateSuspended
	case !one.Active:
		status.State = StatePaused
	case cursor != nil && cursor.Failing(one):
		status.State, status.NextAttempt = StateRetrying, cursor.NextAttempt
	}
	return status
}

// LargestLag returns the age, in seconds, of the oldest change that an active subscriber has not passed.
func (s *Service) LargestLag(ctx context.Context) (seconds float64, err error) {
	list, err := s.Subscribers(ctx)
	for _, status := range list {
		if status.State == StateActive || status.State == StateRetrying {
			seconds = max(seconds, status.LagSeconds)
		}
	}
	return seconds, err
}

// Resume has a suspended or retrying subscriber tried at once, from where it stopped.
// The principal may be empty when only one has a subscriber of that id on the account.
func (s *Service) Resume(ctx context.Context, account, principal, id string) error {
	return s.db.Update(ctx, func(tx *store.Tx) error {
		owner, set, err := s.find(tx, account, principal, id)
		if err != nil {
			return err
		}
		one := set.Find(id)
		if !one.Active && one.Suspended == "" {
			return adcp.Errorf(adcp.InvalidState, "its buyer paused this subscriber, and only they can start it again")
		}
		reason, err := s.courier.Barred(ctx, owner)
		if reason != "" {
			return adcp.Errorf(adcp.InvalidState, "it cannot be resumed while %s", reason)
		}
		one.Active, one.Suspended = true, ""
		one.Started = s.db.Now().UTC()
		subscriber.Save(tx, owner, set, one.Started)
		return err
	})
}

func (s *Service) find(tx *store.Tx, account, principal, id string) (owner curation.Buyer, set subscriber.Set, err error) {
	fields, err := s.db.Redis.HKeys(tx.Context(), s.db.Name(store.Subscribers)).Result()
	if err != nil {
		return owner, nil, err
	}
	for _, field := range fields {
		candidate, _ := subscriber.Split(field)
		if candidate.Account != account || principal != "" && candidate.Principal != principal {
			continue
		}
		theirs, err := subscriber.Decode(tx.Field(store.Subscribers, field))
		switch {
		case err != nil:
			return owner, nil, err
		case theirs.Find(id) == nil:
		case set != nil:
			return owner, nil, adcp.Invalid("principal", "%s and %s each have such a subscriber; name the buyer",
				owner.Principal, candidate.Principal)
		default:
			owner, set = candidate, theirs
		}
	}
	if set == nil {
		err = adcp.Errorf(adcp.ReferenceNotFound, "the account has no such subscriber; `avails subscribers list` shows them").At("subscriber_id")
	}
	return owner, set, err
}
