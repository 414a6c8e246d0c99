package inventory

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/product"
)

// The types of event.
const (
	Created    = "product.created"
	Updated    = "product.updated"
	Priced     = "product.priced"
	Removed    = "product.removed"
	BulkChange = "wholesale_feed.bulk_change"
)

// Event is AdCP's wholesale feed event, as one account may see it.
type Event struct {
	ID         string    `json:"event_id"`
	Type       string    `json:"event_type"`
	EntityType string    `json:"entity_type"`
	EntityID   string    `json:"entity_id"`
	CreatedAt  time.Time `json:"created_at"`
	Payload    Payload   `json:"payload"`

	// Version and Previous are those of the event's layer, after and before it.
	Version  string `json:"-"`
	Previous string `json:"-"`
}

// Payload has the members of every type of event.
type Payload struct {
	ProductID     string         `json:"product_id,omitempty"`
	Product       jsontext.Value `json:"product,omitzero"`
	ChangedFields []string       `json:"changed_fields,omitempty"`
	Prices        jsontext.Value `json:"pricing_options,omitzero"`
	Retired       []string       `json:"previous_pricing_option_ids,omitempty"`
	EffectiveAt   time.Time      `json:"effective_at,omitzero"`
	Retracts      string         `json:"retracts_event_id,omitempty"`
	Reason        string         `json:"removal_reason,omitempty"`

	Summary        string `json:"summary,omitempty"`
	Count          int    `json:"affected_count,omitzero"`
	Affected       string `json:"affected_entity_type,omitempty"`
	Recommendation string `json:"recommendation,omitempty"`

	AppliesTo struct {
		Scope    string   `json:"scope"`
		Accounts []string `json:"account_ids,omitempty"`
	} `json:"applies_to"`
}

// reading is one account's way from one place to the next.
type reading struct {
	secret, account string
	separate        bool
	from, to        Place
}

// events returns what an entry means to the account, which is often nothing.
func (r reading) events(e *Entry) []Event {
	step, own := e.Accounts[r.account]
	discount := r.to.Overlay.Discount.Decimal
	// An account that overrides a product hears of it in its own layer only. When its
	// last override goes it hears in the public one, which is AdCP's sign to drop the overlay.
	layer := ""
	if r.to.Layered && (own || !discount.IsZero()) || e.Notice != nil && own {
		layer = r.account
	}
	switch {
	case e.Bulk && (own || e.Public.Count > 0):
		count := max(step.Count, e.Public.Count)
		return r.stamp(e.Mark, layer, bulk(count, fmt.Sprintf("One operation changed %d of the feed's products.", count)))
	case e.Bulk:
		return nil
	}
	before, after := Shown(e.before, r.account, discount), Shown(e.after, r.account, discount)
	wasPublic := Shown(e.before, "", decimal.Zero) != nil
	switch {
	case e.Notice != nil && e.Notice.Reaches(e.before, r.account):
		return r.stamp(e.Mark, layer, r.notice(*e.Notice, layer, before, after))
	case e.Notice != nil, before == nil && after == nil:
		return nil
	case after == nil:
		removal := about(Removed, before, Payload{Reason: cmp.Or(e.Reason, "withdrawn")})
		if layer != "" || wasPublic {
			return r.stamp(e.Mark, layer, removal)
		}
		// The public layer never had this product, so the overlay's end is told apart.
		end := r.stamp(e.Mark, "", bulk(1, "This account has no products or prices of its own any more."))
		return append(r.stamp(e.Mark, r.account, removal), r.renumbered(end[0], e.Mark))
	case before == nil, layer == "" && !wasPublic:
		return r.stamp(e.Mark, layer, whole(Created, after, nil))
	}
	events := differences(before, after)
	if len(events) == 0 && own {
		// The product looks the same, but has moved between layers.
		if wasPublic == after.VisibleTo("") {
			events = append(events, priced(before, after))
		} else {
			events = append(events, whole(Updated, after, nil))
		}
	}
	return r.stamp(e.Mark, layer, events...)
}

func differences(before, after *product.Product) (events []Event) {
	change, rest := product.DiffShown(before, after), product.DiffShown(before.WithPrices(after.Prices), after)
	// The prices of signals travel only in the whole product.
	if signals := "signal_targeting_options"; rest.Priced && !slices.Contains(rest.Fields, signals) {
		rest.Fields = append(rest.Fields, signals)
	}
	if len(rest.Fields) > 0 {
		events = append(events, whole(Updated, after, rest.Fields))
	}
	if change.Priced && (!rest.Priced || product.DiffShown(after.WithPrices(before.Prices), after).Priced) {
		events = append(events, priced(before, after))
	}
	return events
}

func (r reading) notice(n Notice, layer string, current, planned *product.Product) Event {
	event := priced(current, planned)
	if n.Retracts != 0 {
		event = priced(current, current)
		event.Payload.Retracts = r.eventID(n.Retracts, layer, 0)
	}
	event.Payload.EffectiveAt = n.EffectiveAt
	return event
}

// fellBehind stands for all that the log no longer has. It is nil if none of that touched the account's layer.
func (r reading) fellBehind(s *Snapshot) *Event {
	layer := ""
	if r.to.Layered {
		layer = r.account
	}
	if r.from.Layered == r.to.Layered && r.from.marks(layer) == r.to.marks(layer) {
		return nil
	}
	mark := max(r.to.Public.Any, r.to.Overlay.Marks.Any)
	size := s.View(r.account, false, time.UnixMicro(mark)).Visible.GetCardinality()
	event := r.stamp(mark, layer, bulk(max(int(size), 1), "This subscriber fell behind the changes that are kept."))[0]
	event = r.renumbered(event, mark)
	return &event
}

func about(eventType string, p *product.Product, payload Payload) Event {
	payload.ProductID = p.ID
	return Event{Type: eventType, EntityType: "product", EntityID: p.ID, Payload: payload}
}

func whole(eventType string, p *product.Product, changed []string) Event {
	return about(eventType, p, Payload{Product: p.Append(nil, product.Show{}), ChangedFields: changed})
}

func priced(before, after *product.Product) Event {
	return about(Priced, after, Payload{Prices: after.PricesJSON(), Retired: product.DiffShown(before, after).Retired})
}

func bulk(count int, summary string) Event {
	payload := Payload{Summary: summary, Count: count, Affected: "product", Recommendation: "wholesale_resync"}
	return Event{Type: BulkChange, EntityType: "feed", Payload: payload}
}

// stamp gives events their ids, scope and versions. The last has the version that
// a read returns, and any before it one that no read does.
func (r reading) stamp(mark int64, layer string, events ...Event) []Event {
	previous := r.version(r.from, layer)
	if !r.from.Layered {
		previous = r.version(r.from, "")
	}
	for i := range events {
		e := &events[i]
		e.ID = r.eventID(mark, layer, i)
		e.EntityID = cmp.Or(e.EntityID, e.ID)
		e.CreatedAt = time.UnixMicro(mark).UTC()
		e.Previous = previous
		e.Version = r.version(r.to, layer)
		if i+1 < len(events) {
			e.Version = Token(r.secret, layer, mark, "in part")
		}
		previous = e.Version
		e.Payload.AppliesTo.Scope = "public"
		if layer != "" {
			e.Payload.AppliesTo.Scope = "account"
			e.Payload.AppliesTo.Accounts = []string{layer}
		}
	}
	return events
}

// renumbered gives a bulk change that is the account's alone an id of its own, after the mark's others.
func (r reading) renumbered(e Event, mark int64) Event {
	e.ID = r.eventID(mark, r.account, 2)
	e.EntityID = e.ID
	return e
}

func (p Place) marks(layer string) Marks {
	if layer == "" {
		return p.Public
	}
	return p.Overlay.Marks.Over(p.Public)
}

func (r reading) version(at Place, layer string) string {
	if r.separate {
		return Token(r.secret, layer, at.marks(layer).Structure, "")
	}
	return Token(r.secret, layer, at.marks(layer).Any, "")
}

// eventID is a version 7 UUID made of the mark, so that ids rise in the order of
// the log whichever replica wrote it, and are the same on every attempt.
func (r reading) eventID(mark int64, layer string, part int) string {
	var id uuid.UUID
	binary.BigEndian.PutUint64(id[:], uint64(mark/1000<<16|0x7000|mark%1000))
	id[8] = 0x80 | byte(part)
	sum := sha256.Sum256([]byte(seal(r.secret, layer, mark, "event")))
	copy(id[9:], sum[:])
	return id.String()
}
