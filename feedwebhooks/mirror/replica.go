package mirror

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"time"

	jsonv2 "github.com/go-json-experiment/json"
)

// The types of event that a mirror asks for.
const (
	created    = "product.created"
	updated    = "product.updated"
	priced     = "product.priced"
	removed    = "product.removed"
	bulkChange = "wholesale_feed.bulk_change"
)

// notification is what a mirror reads of a wholesale feed webhook.
type notification struct {
	Key          string `json:"idempotency_key"`
	ID           string `json:"notification_id"`
	Type         string `json:"notification_type"`
	SubscriberID string `json:"subscriber_id"`
	AccountID    string `json:"account_id"`
	Version      string `json:"wholesale_feed_version"`
	Previous     string `json:"previous_wholesale_feed_version"`
	Scope        string `json:"cache_scope"`
	Event        struct {
		Payload struct {
			ProductID   string          `json:"product_id"`
			Product     json.RawMessage `json:"product"`
			Prices      json.RawMessage `json:"pricing_options"`
			EffectiveAt time.Time       `json:"effective_at"`
			Retracts    string          `json:"retracts_event_id"`
		} `json:"payload"`
	} `json:"event"`
}

func (n notification) due() time.Time    { return n.Event.Payload.EffectiveAt }
func (n notification) productID() string { return n.Event.Payload.ProductID }

// mostPending bounds what a seller can make a mirror hold. Reads find the rest when they apply.
const mostPending = 100_000

// replica is the feed, and what is known about how right it is. It calls nobody.
type replica struct {
	products                       map[string]json.RawMessage
	version, pricingVersion, scope string
	// heard is where the last webhook said that the feed stands.
	heard struct{ version, scope string }
	// unsure asks for a read.
	unsure bool
	// guessed has the products that may not be as version says, so that "unchanged" would prove nothing.
	// The empty id stands for any.
	guessed map[string]bool
	// pending are announced prices, the soonest first.
	pending   []notification
	published Feed
}

func (r *replica) replace(products map[string]json.RawMessage, version, pricingVersion, scope string) {
	r.products = products
	r.version, r.pricingVersion = version, pricingVersion
	r.scope = scope
	r.unsure, r.guessed = false, map[string]bool{}
}

// caughtUp reports whether the replica is known to be as the last webhook said.
// With a version for prices, a webhook says too little.
func (r *replica) caughtUp() bool {
	return r.heard.version == r.version && r.heard.scope == r.scope && r.pricingVersion == ""
}

// apply takes an event only if it follows on from the replica's version.
func (r *replica) apply(n notification, now time.Time) {
	id := n.productID()
	payload := n.Event.Payload
	r.heard.version, r.heard.scope = n.Version, n.Scope
	// A public event cannot say whether it shows through an overlay, or ends it.
	follows := (n.Previous == "" || n.Previous == r.version) && (n.Scope == "account" || r.scope == "public")
	notice := n.Type == priced && (payload.Retracts != "" || n.due().After(now))
	switch {
	case notice:
		r.note(n)
		follows = follows && n.Scope == r.scope
	case n.Type == removed:
		r.pending = slices.DeleteFunc(r.pending, func(p notification) bool { return p.productID() == id && p.Scope == n.Scope })
	}
	hasProduct := len(payload.Product) > 0 && payload.Product[0] == '{'
	switch {
	case !follows:
		// A read may have run ahead of the webhooks.
		r.unsure = r.unsure || !r.caughtUp()
		return
	case notice:
	case (n.Type == created || n.Type == updated) && hasProduct:
		r.products[id] = payload.Product
	case n.Type == removed:
		delete(r.products, id)
	case n.Type != priced || !r.reprice(id, payload.Prices):
		r.unsure = true
		return
	}
	r.version, r.scope = n.Version, n.Scope
	switch {
	case n.Previous == "" || r.pricingVersion != "":
		// Something may have been missed, or the pricing version has moved unseen.
		r.guessed[""] = true
	case notice:
	case n.due().IsZero():
		delete(r.guessed, id)
	default:
		// An announcement that came late may yet be retracted.
		r.guessed[id] = true
	}
}

// note keeps an announcement, or drops the one that is retracted.
func (r *replica) note(n notification) {
	if retracted := n.Event.Payload.Retracts; retracted != "" {
		held := len(r.pending)
		r.pending = slices.DeleteFunc(r.pending, func(p notification) bool { return p.ID == retracted })
		if len(r.pending) == held {
			// It may have been applied already.
			r.unsure, r.guessed[n.productID()] = true, true
		}
	} else if len(r.pending) < mostPending {
		at, _ := slices.BinarySearchFunc(r.pending, n.due(), func(p notification, due time.Time) int { return p.due().Compare(due) })
		r.pending = slices.Insert(r.pending, at, n)
	}
}

// promote applies the announced prices whose time has come, even with the seller out of reach.
func (r *replica) promote(now time.Time) (guessed bool) {
	for ; len(r.pending) > 0 && !r.pending[0].due().After(now); r.pending = r.pending[1:] {
		n := r.pending[0]
		if n.Scope == "public" && r.scope != "public" {
			r.unsure = true
		} else if r.reprice(n.productID(), n.Event.Payload.Prices) {
			r.guessed[n.productID()], guessed = true, true
		}
	}
	return guessed
}

func (r *replica) reprice(id string, prices json.RawMessage) bool {
	var members map[string]json.RawMessage
	isList := len(prices) > 0 && prices[0] == '['
	if !isList || jsonv2.Unmarshal(r.products[id], &members) != nil {
		return false
	}
	members["pricing_options"] = prices
	product, err := jsonv2.Marshal(members, jsonv2.Deterministic(true))
	if err == nil {
		r.products[id] = product
	}
	return err == nil
}

// snapshot returns the replica as a Feed, and whether that differs from the last.
func (r *replica) snapshot() (Feed, bool) {
	last := r.published
	same := last.Products != nil && maps.EqualFunc(last.Products, r.products, func(a, b json.RawMessage) bool { return bytes.Equal(a, b) })
	r.published.Version, r.published.Scope = r.version, r.scope
	if !same {
		r.published.Products = maps.Clone(r.products)
	}
	return r.published, !same || last.Version != r.version || last.Scope != r.scope
}
