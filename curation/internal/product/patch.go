package product

import (
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// Patch applies a JSON merge patch (RFC 7386) and checks the result whole. The
// product keeps its id.
func (p *Product) Patch(mergePatch []byte) (*Product, *shape.Fault) {
	patch, fault := shape.Parse(mergePatch)
	if fault != nil {
		return nil, fault
	}
	patched, fault := Parse(appendMerged(nil, shape.ParseValid(p.Document()), patch))
	if fault == nil && patched.ID != p.ID {
		return nil, shape.Faultf("product_id", "cannot change; import the new product and remove this one")
	}
	return patched, fault
}

// WithPublicPrices replaces pricing_options.
func (p *Product) WithPublicPrices(options jsontext.Value) (*Product, *shape.Fault) {
	prices, fault := ParsePrices(options)
	if fault != nil {
		return nil, fault
	}
	repriced, fault := Parse([]byte(p.WithPrices(prices).bookless()))
	if fault != nil {
		return nil, fault
	}
	return repriced.WithBook(p.Book), nil
}

// appendMerged keeps the target's order of members and spelling of numbers.
func appendMerged(dst []byte, target, patch shape.Value) []byte {
	if patch.Kind() != '{' {
		return keep(dst, patch)
	}
	changes := membersByName(patch)
	dst = append(dst, '{')
	for name, member := range target.Members() {
		if change, changed := changes[name]; !changed {
			dst = keep(appendName(dst, member), member)
		} else if change.Kind() != 'n' {
			dst = appendMerged(appendName(dst, member), member, change)
		}
		delete(changes, name)
	}
	for name, change := range patch.Members() {
		if _, added := changes[name]; added && change.Kind() != 'n' {
			dst = appendMerged(appendName(dst, change), shape.Value{}, change)
		}
	}
	return append(dst, '}')
}

func membersByName(object shape.Value) map[string]shape.Value {
	members := make(map[string]shape.Value, object.Len())
	for name, member := range object.Members() {
		members[name] = member
	}
	return members
}
