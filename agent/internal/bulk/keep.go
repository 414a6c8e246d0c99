// Package bulk says what a buyer's request may cost the store: how much it weighs, which part of it a task keeps,
// and how it ranks when room is short.
//
// It knows AdCP's members by name, and must not know what a skill does with them.
package bulk

import (
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// The skills whose requests have rules of their own.
const (
	getProducts = "get_products"
	createOrder = "create_media_buy"
	updateOrder = "update_media_buy"
)

// Kept returns what an open task keeps of its request: all but the extensions, none of which Avails reads.
func Kept(request shape.Value) jsontext.Value {
	return only(request, func(name string) bool { return name != "ext" })
}

// Remains returns what a task keeps of its request once it has ended: the members that its replies echo.
func Remains(input jsontext.Value) jsontext.Value {
	return only(shape.ParseValid(string(input)), func(name string) bool { return name == "context" || name == "adcp_version" })
}

func only(object shape.Value, wanted func(name string) bool) jsontext.Value {
	text := jsontext.Value("{")
	for name, value := range object.Members() {
		if !wanted(name) {
			continue
		}
		if len(text) > 1 {
			text = append(text, ',')
		}
		text = append(text, value.Member()...)
	}
	return append(text, '}')
}
