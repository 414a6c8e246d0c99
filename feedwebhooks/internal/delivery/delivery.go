// Package delivery sends each subscriber its events, in order and at least once. It takes them from curation as
// they are, and knows nothing of how a subscription is made.
package delivery

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"go.uber.org/zap"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks/internal/subscriber"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
)

const (
	// slowAfter is when a POST stops taking up one of the worker's places.
	slowAfter = 250 * time.Millisecond
	// mostRetrying keeps endpoints that are known to fail from using up the queue's leases.
	mostRetrying = 1024
	// turn is the most events that one job sends before others get a chance.
	turn         = 100
	longestWait  = 15 * time.Minute
	attemptsKept = 5
)

// Courier has the handlers of the two kinds of job.
type Courier struct {
	DB       *store.DB
	Curation *curation.Service
	Sender   webhook.Sender
	Settings config.Feed
	// HasToken reports whether a principal can still call the agent.
	HasToken func(principal string) bool

	retrying atomic.Int64
}

// FanOut wakes every active subscriber. Each finds out for itself whether the change concerns it.
func (c *Courier) FanOut(ctx context.Context, _ jobs.Job) error {
	names, err := c.DB.Redis.SMembers(ctx, c.DB.Name(store.Listening)).Result()
	if err != nil {
		return err
	}
	for some := range slices.Chunk(names, 500) {
		if err := c.DB.Update(ctx, func(tx *store.Tx) error {
			for _, name := range some {
				tx.Schedule(subscriber.JobDelivery, name, c.DB.Now())
			}
			return nil
		}); err != nil {
			return err
		}
	}
	return nil
}

// Deliver sends one subscriber what it lacks, until an attempt fails.
func (c *Courier) Deliver(ctx context.Context, job jobs.Job) error {
	for range turn {
		if more, err := c.step(ctx, job); !more || err != nil {
			return err
		}
	}
	return jobs.Retry{}
}

// step reads the subscription anew for each event, so a pause or a revocation stops the very next one.
func (c *Courier) step(ctx context.Context, job jobs.Job) (more bool, err error) {
	owner, id := subscriber.Split(job.ID)
	set, stored, err := c.load(ctx, owner, job.ID)
	cursor, err := store.Decode[subscriber.Cursor](stored, err)
	if err != nil || cursor == nil {
		return false, err
	}
	s := set.Find(id)
	if s == nil || !s.Active {
		return false, nil
	}
	if !cursor.Failing(s) {
		cursor.Failures = 0
		cursor.FailingSince, cursor.NextAttempt = time.Time{}, time.Time{}
	} else {
		defer c.retrying.Add(-1)
		retrying := c.retrying.Add(1)
		if retrying > mostRetrying {
			return false, jobs.Retry{After: 5 * time.Second}
		}
		if wait := cursor.NextAttempt.Sub(c.DB.Now()); wait > 0 {
			return false, jobs.Retry{After: wait + time.Millisecond}
		}
	}
	event, next, more, err := c.Curation.NextFeedEvent(ctx, owner.Account, cursor.Place, s.Wants)
	if err != nil {
		return false, err
	}
	advance := func() error {
		cursor.Place = next
		cursor.Failures = 0
		return c.save(ctx, job.ID, stored, cursor)
	}
	if event == nil {
		return more, advance()
	}
	if reason, err := c.Barred(ctx, owner); reason != "" || err != nil {
		return false, errors.Join(err, c.suspend(ctx, owner, s, reason))
	}

	slow := time.AfterFunc(slowAfter, job.Yield)
	response, attempt := c.post(ctx, owner, s, event, cursor)
	slow.Stop()
	if ctx.Err() != nil {
		// The worker is stopping, which is no fault of the endpoint's.
		return false, ctx.Err()
	}
	earlier := cursor.Attempts[:min(len(cursor.Attempts), attemptsKept-1)]
	cursor.Attempts = slices.Insert(earlier, 0, attempt)
	if response.OK() {
		return more, advance()
	}
	now := c.DB.Now().UTC()
	cursor.Failures++
	if cursor.Failures == 1 {
		cursor.FailingSince = attempt.At
	}
	wait := max(jobs.Backoff(cursor.Failures, c.Settings.RetryFirst, longestWait), webhook.RetryAfter(response, now))
	cursor.NextAttempt = now.Add(wait)
	if err := c.save(ctx, job.ID, stored, cursor); err != nil {
		return false, err
	}
	if now.Sub(cursor.FailingSince) >= c.Settings.SuspendAfter {
		return false, c.suspend(ctx, owner, s, fmt.Sprintf("every attempt has failed since %s", cursor.FailingSince.Format(time.RFC3339)))
	}
	return false, jobs.Retry{After: wait + time.Millisecond}
}

func (c *Courier) load(ctx context.Context, owner curation.Buyer, name string) (subscriber.Set, string, error) {
	pipe := c.DB.Redis.Pipeline()
	set := pipe.HGet(ctx, c.DB.Name(store.Subscribers), subscriber.Field(owner))
	cursor := pipe.Get(ctx, c.DB.Name(store.FeedCursor.Of(name)))
	if _, err := pipe.Exec(ctx); err != nil && !errors.Is(err, redis.Nil) {
		return nil, "", err
	}
	decoded, err := subscriber.Decode(set.Val(), nil)
	return decoded, cursor.Val(), err
}

// save leaves alone a cursor that was removed or replaced while the POST was under way.
func (c *Courier) save(ctx context.Context, name, stored string, cursor *subscriber.Cursor) error {
	return c.DB.Update(ctx, func(tx *store.Tx) error {
		if text := store.Encode(cursor); !tx.Retry && text != stored {
			tx.Assume(store.FeedCursor.Of(name), stored)
			tx.Set(store.FeedCursor.Of(name), text, 0)
		}
		return nil
	})
}

// Barred returns why an owner may be sent nothing, or "".
func (c *Courier) Barred(ctx context.Context, owner curation.Buyer) (string, error) {
	reason := func() string {
		switch account := c.Curation.Account(owner.Account); {
		case account == nil || !c.Curation.Grants(owner):
			return "the account is no longer granted to this buyer"
		case account.Status == "closed":
			return "the account is closed"
		case !c.HasToken(owner.Principal):
			return "the buyer has no token that works"
		}
		return ""
	}
	// Another replica may have made the grant a moment ago.
	if reason() != "" || !c.DB.Ready() {
		if err := c.DB.Sync(ctx); err != nil {
			return "", err
		}
	}
	return reason(), nil
}

// suspend does nothing without a reason, or if the subscriber has been changed since it was read.
func (c *Courier) suspend(ctx context.Context, owner curation.Buyer, was *subscriber.Subscriber, reason string) error {
	return c.DB.Update(ctx, func(tx *store.Tx) error {
		set, err := subscriber.Decode(tx.Field(store.Subscribers, subscriber.Field(owner)))
		s := set.Find(was.ID)
		unchanged := s != nil && s.Active && s.Started.Equal(was.Started)
		if reason != "" && unchanged {
			s.Active, s.Suspended = false, reason
			subscriber.Save(tx, owner, set, c.DB.Now())
			tx.OnCommit(func() {
				c.DB.Log.Warn("a subscriber is suspended", zap.String("account", owner.Account),
					zap.String("subscriber", s.ID), zap.String("reason", reason))
			})
		}
		return err
	})
}

// envelope is AdCP's wholesale feed webhook.
type envelope struct {
	IdempotencyKey string              `json:"idempotency_key"`
	ID             string              `json:"notification_id"`
	Type           string              `json:"notification_type"`
	FiredAt        time.Time           `json:"fired_at"`
	SubscriberID   string              `json:"subscriber_id"`
	AccountID      string              `json:"account_id"`
	Version        string              `json:"wholesale_feed_version"`
	Previous       string              `json:"previous_wholesale_feed_version"`
	Scope          string              `json:"cache_scope"`
	Event          *curation.FeedEvent `json:"event"`
}

func (c *Courier) post(
	ctx context.Context, owner curation.Buyer, s *subscriber.Subscriber, event *curation.FeedEvent, cursor *subscriber.Cursor,
) (outbound.Response, subscriber.Attempt) {
	now := c.DB.Now().UTC()
	attempt := subscriber.Attempt{At: now, EventID: event.ID, EventType: event.Type, FiredAt: now}
	if len(cursor.Attempts) > 0 && cursor.Attempts[0].EventID == event.ID {
		attempt.FiredAt = cursor.Attempts[0].FiredAt
	}
	key := sha256.Sum256([]byte(subscriber.Name(owner, s.ID) + " " + event.ID))
	body := store.Encode(envelope{
		IdempotencyKey: "whk_" + hex.EncodeToString(key[:16]), ID: event.ID, Type: event.Type, FiredAt: attempt.FiredAt,
		SubscriberID: s.ID, AccountID: owner.Account,
		Version: event.Version, Previous: event.Previous, Scope: event.Payload.AppliesTo.Scope, Event: event,
	})
	request := outbound.Request{Body: []byte(body), Header: http.Header{"X-Adcp-Notification-Type": {event.Type}}}
	response, err := c.Sender.Send(ctx, s.Target, request)
	attempt.Status = response.Status
	attempt.Millis = c.DB.Now().Sub(now).Milliseconds()
	if err != nil {
		attempt.Error = err.Error()
	}
	return response, attempt
}
