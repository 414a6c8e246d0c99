// Package demo holds the inventory of Larkspur Media, the fictional publisher
// that `avails serve --demo` loads.
package demo

import _ "embed"

//go:embed products.json
var products string

// Products returns the inventory as a JSON array, in the form that
// `avails import` reads.
func Products() []byte { return []byte(products) }
