// Package product holds one AdCP product as the publisher stored it, checked
// whole, with what filters and ranking read already picked out.
//
// Unknown members and the spelling of numbers pass through. That includes the
// "$schema" member of AdCP's example products, none of which has format_ids, a
// seller key or an expiry: they declare format_options only.
//
// It must not know of the store, nor of what is held or booked.
package product

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/creative"
	"github.com/avails/avails/curation/internal/product/schema"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Product never changes, and is shared by pointer. Its strings are slices of
// the one stored document, and its lists may be shared with other products.
type Product struct {
	ID, Name, Description string
	Channels              []string
	DeliveryType          string
	// Exclusivity is none, category or exclusive, never empty.
	Exclusivity string
	Custom      bool
	// Divergent says that a format option stands for format ids of which format_ids has none.
	Divergent bool
	// ExpiresAt is zero for a product that never expires.
	ExpiresAt time.Time
	// FormatIDs are format_ids, then the v1_format_ref of each format option.
	FormatIDs []adcp.FormatID
	Prices    []Price
	Seller    Seller
	// Book is seller.account_pricing.
	Book PriceBook
	// Traits is never nil. Copies with other prices share it.
	*Traits

	// doc is compact, with seller last and without Book. A buyer sees doc[:buyerEnd], and any derived format options.
	doc                              string
	buyerEnd, pricesStart, pricesEnd int32
	// repriced says that Prices, not doc, holds pricing_options.
	repriced bool
	// derived is nil for a product that declares format_options.
	derived *derived
}

// Parse checks a product whole and returns it in its stored form.
func Parse(doc []byte) (*Product, *shape.Fault) {
	compact, err := jsontext.AppendFormat(make([]byte, 0, len(doc)), doc, jsontext.PreserveRawStrings(true))
	if err != nil {
		_, fault := shape.Parse(doc)
		return nil, cmp.Or(fault, shape.Faultf("", "is not valid JSON"))
	}
	v := shape.ParseValid(string(compact))
	if v.Depth() > maxDepth {
		return nil, shape.Faultf("", "is nested more than %d deep", maxDepth)
	}
	if fault := schema.Product.CheckValue(v); fault != nil {
		return nil, fault
	}
	return read(sellerLast(v)), nil
}

// maxDepth leaves room for the envelopes that carry a product within the 64
// levels that JSON readers commonly allow.
const maxDepth = 48

// Load reads what Document returned, without checking it against AdCP again.
func Load(doc string) (*Product, error) {
	if !jsontext.Value(doc).IsValid(jsontext.AllowDuplicateNames(true)) {
		return nil, errors.New("a stored product is not valid JSON")
	}
	v := shape.ParseValid(doc)
	if v.Get("product_id").Text() == "" || v.Get("pricing_options").Len() == 0 {
		return nil, errors.New("a stored product lacks its id or its prices")
	}
	return read(sellerLast(v)), nil
}

// Removed stands for a product of which only the id is left.
func Removed(id string) *Product {
	return &Product{ID: id, Traits: new(Traits), Seller: Seller{Particulars: noParticulars}}
}

// sellerLast moves the private member to the end, so that the buyer's JSON is
// a prefix of the stored one.
func sellerLast(v shape.Value) shape.Value {
	seller := v.Get("seller")
	_, sellerEnd := seller.Span()
	if start, end := v.Span(); start == 0 && (!seller.Exists() || sellerEnd == end-1) {
		return v
	}
	members := make([]string, 0, v.Len())
	for name, member := range v.Members() {
		if name != "seller" {
			members = append(members, member.Member())
		}
	}
	if seller.Exists() {
		members = append(members, seller.Member())
	}
	return shape.ParseValid("{" + strings.Join(members, ",") + "}")
}

func read(v shape.Value) *Product {
	v, book := takeBook(v)
	p := &Product{doc: v.Raw(), Book: book, Exclusivity: "none", Traits: traitsOf(v), Seller: Seller{Particulars: noParticulars}}
	for name, member := range v.Members() {
		start, end := member.Span()
		switch name {
		case "seller":
			p.Seller = readSeller(member)
			continue
		case "product_id":
			p.ID = member.Text()
		case "name":
			p.Name = member.Text()
		case "description":
			p.Description = member.Text()
		case "channels":
			p.Channels = readCodes(member)
		case "delivery_type":
			p.DeliveryType = member.Text()
		case "exclusivity":
			p.Exclusivity = member.Text()
		case "is_custom":
			p.Custom = member.Bool()
		case "expires_at":
			p.ExpiresAt, _ = time.Parse(time.RFC3339, member.Text()) // checked by Parse
		case "format_ids":
			p.FormatIDs = readFormatIDs(member)
		case "pricing_options":
			p.Prices = readPrices(member)
			p.pricesStart, p.pricesEnd = int32(start), int32(end)
		}
		p.buyerEnd = int32(end)
	}
	if len(p.FormatOptions) == 0 {
		p.derived = derive(v.Get("format_ids"), creative.SettingOf(p.Channels, len(p.CatalogTypes) > 0))
	}
	declared := p.FormatIDs
	for _, option := range v.Get("format_options").Items() {
		refs, agrees := readFormatIDs(option.Get("v1_format_ref")), false
		for _, id := range refs {
			agrees = agrees || slices.ContainsFunc(declared, func(other adcp.FormatID) bool { return other.ID == id.ID })
			if !slices.Contains(p.FormatIDs, id) {
				p.FormatIDs = append(p.FormatIDs, id)
			}
		}
		p.Divergent = p.Divergent || len(declared) > 0 && len(refs) > 0 && !agrees
	}
	return p
}

func readFormatID(v shape.Value) adcp.FormatID {
	return adcp.FormatID{
		AgentURL: v.Get("agent_url").Text(), ID: v.Get("id").Text(),
		Width: adcp.Int(v.Get("width").Int()), Height: adcp.Int(v.Get("height").Int()),
		DurationMS: v.Get("duration_ms").Float(),
	}
}

// Document returns the whole product, with seller. No buyer may see it.
func (p *Product) Document() string {
	if p.Book.Len() == 0 {
		return p.bookless()
	}
	return p.withBookText(p.bookless())
}

func (p *Product) bookless() string {
	if !p.repriced {
		return p.doc
	}
	return string(append(p.appendOpen(nil, nil), p.doc[p.buyerEnd:]...))
}

// Size is about how long the buyer's JSON is.
func (p *Product) Size() int {
	size := int(p.buyerEnd) + 1
	if p.DerivesFormats() {
		size += len(derivedName) + len(p.derived.array)
	}
	return size
}

// Member returns a public top-level member as the publisher declared it. It reads
// the document anew, which takes some microseconds.
func (p *Product) Member(name string) shape.Value { return p.value().Get(name) }

// value parses shownText.
func (p *Product) value() shape.Value { return shape.ParseValid(p.shownText()) }

// shownText is the buyer's JSON, without derived format options.
func (p *Product) shownText() string {
	if !p.repriced && int(p.buyerEnd) == len(p.doc)-1 {
		return p.doc
	}
	return string(append(p.appendOpen(make([]byte, 0, p.buyerEnd+1), nil), '}'))
}

// VisibleTo reports whether an account may see the product. The empty id stands
// for a caller without an account.
func (p *Product) VisibleTo(accountID string) bool {
	return len(p.Seller.OnlyAccounts) == 0 || slices.Contains(p.Seller.OnlyAccounts, accountID)
}

// Expired reports whether expires_at has come.
func (p *Product) Expired(now time.Time) bool {
	return !p.ExpiresAt.IsZero() && !now.Before(p.ExpiresAt)
}
