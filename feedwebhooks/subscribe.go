package feedwebhooks

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"go.uber.org/zap"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks/internal/subscriber"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
)

// configsShape takes every type that AdCP anchors at an account, even those that never happen here.
var configsShape = shape.Object(shape.Required("notification_configs", shape.Array(shape.Object(
	shape.Required("subscriber_id", shape.String().Pattern(`^[A-Za-z0-9_.:-]{1,64}$`).Like("1 to 64 letters, digits and _ . : -")),
	shape.Required("url", shape.String()),
	shape.Required("event_types", shape.Set(shape.Enum(append(curation.FeedEventTypes(),
		"signal.created", "signal.updated", "signal.priced", "signal.removed", "creative.status_changed", "creative.purged")...))),
	shape.Optional("authentication", shape.Object(
		shape.Required("schemes", shape.List(shape.Enum(webhook.SchemeBearer, webhook.SchemeHMAC)).MaxItems(1)),
		shape.Optional("credentials", shape.String()),
	).Closed()),
	shape.Optional("active", shape.Bool()), shape.Optional("ext", shape.Object()),
).Closed())))

// Config is AdCP's notification config. One that is returned has no credentials.
type Config struct {
	SubscriberID   string          `json:"subscriber_id"`
	URL            string          `json:"url"`
	EventTypes     []string        `json:"event_types"`
	Authentication *authentication `json:"authentication,omitzero"`
	Active         *bool           `json:"active"`
	Ext            jsontext.Value  `json:"ext,omitzero"`
}

type authentication struct {
	Schemes     []string `json:"schemes"`
	Credentials string   `json:"credentials,omitempty"`
}

// Sync is one sync_accounts request's dealings with subscribers. It remembers the
// challenges that it has made, so a transaction that runs again repeats none.
type Sync struct {
	service *Service
	dryRun  bool
	proofs  proofs
}

// NewSync starts a request. A dry run stores nothing and calls nobody.
func (s *Service) NewSync(dryRun bool) *Sync { return &Sync{service: s, dryRun: dryRun} }

// Outcome is what a sync made of one account's subscribers.
type Outcome struct {
	// Configs is nil if there are none and the request did not mention them.
	Configs  []Config
	Changed  bool
	Warnings []string
}

// Replace makes configs, a JSON array, the owner's subscribers; nil leaves them as
// they are. If any one is refused, or fails its challenge, it writes nothing.
func (y *Sync) Replace(tx *store.Tx, owner curation.Buyer, configs jsontext.Value) (o Outcome, err error) {
	s := y.service
	old, err := subscriber.Decode(tx.Field(store.Subscribers, subscriber.Field(owner)))
	if err != nil || configs == nil {
		return Outcome{Configs: show(old)}, err
	}
	set, err := s.parse(configs, old)
	if err != nil {
		return o, err
	}
	var unproven []int
	for i, next := range set {
		if next.Active && !next.Proven {
			unproven = append(unproven, i)
		}
		if !slices.ContainsFunc(curation.FeedEventTypes(), next.Wants) {
			sent := strings.Join(curation.FeedEventTypes(), ", ")
			o.Warnings = append(o.Warnings, fmt.Sprintf("Subscriber %s will hear nothing: this agent sends only %s.", next.ID, sent))
		}
	}
	o.Configs = append([]Config{}, show(set)...)
	o.Changed = store.Encode(set) != store.Encode(old)
	if y.dryRun {
		for _, i := range unproven {
			o.Warnings = append(o.Warnings, fmt.Sprintf("Subscriber %s would first have to answer a challenge.", set[i].ID))
		}
		return o, nil
	}
	if !o.Changed {
		return o, nil
	}
	if err := y.prove(tx.Context(), owner, set, unproven); err != nil {
		return o, err
	}
	return o, s.store(tx, owner, old, set)
}

// parse carries over from old what a config leaves as it was.
func (s *Service) parse(configs jsontext.Value, old subscriber.Set) (subscriber.Set, error) {
	var request struct {
		Configs []Config `json:"notification_configs"`
	}
	if refusal := adcp.Decode(fmt.Appendf(nil, `{"notification_configs":%s}`, []byte(configs)), configsShape, &request); refusal != nil {
		return nil, refusal
	}
	if limit := s.config.Limits.SubscribersPerAccount; len(request.Configs) > limit {
		return nil, adcp.Invalid("notification_configs", "an account may have at most %d subscribers", limit)
	}
	var set subscriber.Set
	for i, c := range request.Configs {
		at := fmt.Sprintf("notification_configs[%d].", i)
		if set.Find(c.SubscriberID) != nil {
			return nil, adcp.Invalid(at+"subscriber_id", "subscriber_id %q is given twice", c.SubscriberID)
		}
		if err := s.courier.Sender.Client.Check(c.URL); err != nil {
			return nil, adcp.Invalid(at+"url", "url %v", err)
		}
		if len(c.Ext) > 4096 {
			return nil, adcp.Invalid(at+"ext", "ext must be at most 4096 bytes")
		}
		was := old.Find(c.SubscriberID)
		next := subscriber.Subscriber{
			ID: c.SubscriberID, Target: targetOf(c, was), Events: c.EventTypes,
			Ext: withSuspension(c.Ext, ""), Active: c.Active == nil || *c.Active,
		}
		if c.Authentication != nil && !usableCredentials(next.Target.Credentials) {
			return nil, adcp.Invalid(at+"authentication.credentials", "credentials must be 32 to 4096 bytes, without control characters")
		}
		if was != nil {
			carryOver(&next, was)
		}
		set = append(set, next)
	}
	return set, nil
}

// targetOf takes a nil was for a new subscriber.
func targetOf(c Config, was *subscriber.Subscriber) webhook.Target {
	target := webhook.Target{URL: c.URL}
	if c.Authentication == nil {
		return target
	}
	target.Scheme, target.Credentials = c.Authentication.Schemes[0], c.Authentication.Credentials
	// What list_accounts returned has no credentials, and can be sent back as it is.
	sameEndpoint := was != nil && was.Target.Scheme == target.Scheme && was.Target.URL == target.URL
	if sameEndpoint && target.Credentials == "" {
		target.Credentials = was.Target.Credentials
	}
	return target
}

func usableCredentials(secret string) bool {
	hasControl := strings.ContainsFunc(secret, func(r rune) bool { return r < ' ' || r == 0x7f })
	return len(secret) >= 32 && len(secret) <= 4096 && !hasControl
}

// carryOver keeps the proof and the state of a subscriber whose target and events stay the same.
func carryOver(next, was *subscriber.Subscriber) {
	if was.Target != next.Target || !slices.Equal(sorted(was.Events), sorted(next.Events)) {
		return
	}
	// An endpoint that was given up on has to prove itself again.
	revived := was.Suspended != "" && next.Active
	next.Proven = was.Proven && !revived
	if was.Active == next.Active {
		next.Started, next.Suspended = was.Started, was.Suspended
	}
}

func sorted(words []string) []string { return slices.Sorted(slices.Values(words)) }

// store starts a new subscriber at the end of the log. One that was there before goes on from where it was.
func (s *Service) store(tx *store.Tx, owner curation.Buyer, old, set subscriber.Set) error {
	head, err := s.curation.FeedHead(tx.Context(), owner.Account)
	if err != nil {
		return err
	}
	for _, was := range old {
		if set.Find(was.ID) == nil {
			subscriber.Forget(tx, subscriber.Name(owner, was.ID))
		}
	}
	now := s.db.Now().UTC()
	for i := range set {
		next := &set[i]
		if !next.Active || !next.Started.IsZero() {
			continue
		}
		next.Started = now
		tx.Do("SET", store.FeedCursor.Of(subscriber.Name(owner, next.ID)), store.Encode(subscriber.Cursor{Place: head}), "NX")
		if next.Target.Scheme != "" {
			// AdCP asks for this, since a buyer who expected signatures would want to know.
			s.db.Log.Info("a subscriber chose legacy authentication", zap.String("account", owner.Account),
				zap.String("subscriber", next.ID), zap.String("scheme", next.Target.Scheme))
		}
	}
	subscriber.Save(tx, owner, set, now)
	return nil
}

// Configs returns a principal's subscribers on each of some accounts.
func (s *Service) Configs(ctx context.Context, principal string, accounts []string) ([][]Config, error) {
	if len(accounts) == 0 {
		return nil, nil
	}
	fields := make([]string, len(accounts))
	for i, account := range accounts {
		fields[i] = subscriber.Field(curation.Buyer{Principal: principal, Account: account})
	}
	found, err := s.db.Redis.HMGet(ctx, s.db.Name(store.Subscribers), fields...).Result()
	configs := make([][]Config, len(accounts))
	for i, value := range found {
		text, _ := value.(string)
		set, err := subscriber.Decode(text, nil)
		if err != nil {
			return nil, err
		}
		configs[i] = append([]Config{}, show(set)...)
	}
	return configs, err
}

func show(set subscriber.Set) (configs []Config) {
	for _, s := range set {
		c := Config{SubscriberID: s.ID, URL: s.Target.URL, EventTypes: s.Events, Active: &s.Active, Ext: withSuspension(s.Ext, s.Suspended)}
		if s.Target.Scheme != "" {
			c.Authentication = &authentication{Schemes: []string{s.Target.Scheme}}
		}
		configs = append(configs, c)
	}
	return configs
}

// withSuspension sets ext.avails, which is the seller's to write, or with no reason removes it.
func withSuspension(ext jsontext.Value, reason string) jsontext.Value {
	members := map[string]jsontext.Value{}
	if given, _ := store.Decode[map[string]jsontext.Value](string(ext), nil); given != nil {
		members = *given
	}
	delete(members, "avails")
	if reason != "" {
		members["avails"] = jsontext.Value(store.Encode(map[string]string{"suspended": reason}))
	}
	if len(members) == 0 {
		return nil
	}
	return jsontext.Value(store.Encode(members))
}
