// Package subscriber keeps subscriptions, and each one's cursor, in Redis. It sends nothing, and knows nothing
// of what an event holds.
package subscriber

import (
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
)

// JobDelivery drains the subscriber whose Name is its id.
const JobDelivery = "feed-delivery"

// Subscriber is one entry of an account's notification_configs.
type Subscriber struct {
	ID     string         `json:"id"`
	Target webhook.Target `json:"target"`
	Events []string       `json:"events"`
	Ext    jsontext.Value `json:"ext,omitzero"`
	Active bool           `json:"active,omitzero"`
	// Proven says that the endpoint answered a challenge for this target and these events.
	Proven bool `json:"proven,omitzero"`
	// Suspended is why the seller, not the buyer, made it inactive.
	Suspended string `json:"suspended,omitempty"`
	// Started is when it last became active or changed. Failures before then do not count.
	Started time.Time `json:"started,omitzero"`
}

// Wants reports whether it asked for a type of event.
func (s *Subscriber) Wants(eventType string) bool { return slices.Contains(s.Events, eventType) }

// Set is one principal's subscribers on one account.
type Set []Subscriber

// Find returns a subscriber, or nil.
func (set Set) Find(id string) *Subscriber {
	if i := slices.IndexFunc(set, func(s Subscriber) bool { return s.ID == id }); i >= 0 {
		return &set[i]
	}
	return nil
}

// Field is where an owner's set is in store.Subscribers.
func Field(owner curation.Buyer) string { return owner.Account + " " + owner.Principal }

// Name tells one subscriber from every other. None of its parts can hold a space.
func Name(owner curation.Buyer, id string) string { return Field(owner) + " " + id }

// Split undoes Name, and Field.
func Split(name string) (owner curation.Buyer, id string) {
	owner.Account, name, _ = strings.Cut(name, " ")
	owner.Principal, id, _ = strings.Cut(name, " ")
	return owner, id
}

// Decode reads a stored set, taking the results of a read as they come.
func Decode(text string, err error) (Set, error) {
	set, err := store.Decode[Set](text, err)
	if set == nil {
		return nil, err
	}
	return *set, nil
}

// Save stores a set, and wakes those in it that are active.
func Save(tx *store.Tx, owner curation.Buyer, set Set, now time.Time) {
	if len(set) == 0 {
		tx.SetField(store.Subscribers, Field(owner), "")
		return
	}
	tx.SetField(store.Subscribers, Field(owner), store.Encode(set))
	for _, s := range set {
		if name := Name(owner, s.ID); s.Active {
			tx.Do("SADD", store.Listening, name)
			tx.Schedule(JobDelivery, name, now)
		} else {
			tx.Do("SREM", store.Listening, name)
		}
	}
}

// Forget removes all that a subscriber has outside its set.
func Forget(tx *store.Tx, name string) {
	tx.Do("SREM", store.Listening, name)
	tx.Delete(store.FeedCursor.Of(name))
	tx.Unschedule(JobDelivery, name)
}

// Cursor is a subscriber's progress. Only its delivery job changes it.
type Cursor struct {
	Place curation.FeedPlace `json:"place"`
	// Failures counts the attempts that failed in a row, the first at FailingSince.
	Failures     int       `json:"failures,omitzero"`
	FailingSince time.Time `json:"failing_since,omitzero"`
	NextAttempt  time.Time `json:"next_attempt,omitzero"`
	// Attempts are the last few, the newest first.
	Attempts []Attempt `json:"attempts,omitempty"`
}

// Attempt is one POST.
type Attempt struct {
	At        time.Time `json:"at"`
	EventID   string    `json:"event_id"`
	EventType string    `json:"event_type"`
	// FiredAt is the time of the event's first attempt, which its retries repeat.
	FiredAt time.Time `json:"fired_at"`
	// Status is 0 when there was no answer, and Error then says why.
	Status int    `json:"status,omitzero"`
	Error  string `json:"error,omitempty"`
	Millis int64  `json:"took_ms"`
}

// Failing reports whether the last attempt failed, and was made since the subscriber started.
func (c *Cursor) Failing(s *Subscriber) bool {
	return c.Failures > 0 && !c.FailingSince.Before(s.Started)
}
