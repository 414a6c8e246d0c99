// Package demo holds Larkspur Media, the fictional publisher that `avails serve --demo` loads. It is data alone,
// and knows nothing of how that is loaded.
package demo

import _ "embed"

var (
	//go:embed products.json
	products string
	//go:embed avails.yaml
	settings string
)

// Products returns the inventory as a JSON array, in the form that
// `avails import` reads.
func Products() []byte { return []byte(products) }

// Settings returns the config, in YAML.
func Settings() []byte { return []byte(settings) }

// User is a token that works only in the demo, and its account if it has one.
type User struct {
	Token, Role, About                   string
	Account, Advertiser, Brand, Operator string
}

// Users returns the demo's tokens.
func Users() []User {
	return []User{
		{
			Token: "demo-buyer", Role: "buyer", About: "account acc_demo: its own prices, and a private product",
			Account: "acc_demo", Advertiser: "Northpeak Gear", Brand: "northpeak.example", Operator: "meridian-agency.example",
		},
		{
			Token: "demo-buyer-2", Role: "buyer", About: "account acc_demo_2: the public rate card",
			Account: "acc_demo_2", Advertiser: "Harbor Coffee", Brand: "harborcoffee.example", Operator: "harborcoffee.example",
		},
		{Token: "demo-reviewer", Role: "reviewer", About: "decides what waits for a person"},
		{Token: "demo-admin", Role: "admin", About: "the operator"},
	}
}
