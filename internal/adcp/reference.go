package adcp

import (
	"net/url"
	"strings"

	"github.com/avails/avails/internal/shape"
)

// BrandRef names a brand by the domain that serves its brand.json.
type BrandRef struct {
	Domain     string   `json:"domain"`
	BrandID    string   `json:"brand_id,omitempty"`
	Industries []string `json:"industries,omitempty"`
}

var colorShape = shape.String().Pattern(`^#[0-9a-fA-F]{6}$`).Like("a colour such as #1a2b3c")

// BrandRefShape states BrandRef.
var BrandRefShape = shape.Object(
	shape.Required("domain", DomainShape),
	shape.Optional("brand_id", SlugShape),
	shape.Optional("industries", shape.Array(shape.String())),
	shape.Optional("data_subject_contestation", shape.Object(
		shape.Optional("url", HTTPSShape),
		shape.Optional("email", shape.String().Format(shape.Email)),
		shape.Optional("languages", shape.Array(shape.String())),
	).NeedsAny("url", "email").Closed()),
	// A rule keeps the logo's long description out of every tool's input schema.
	shape.Optional("brand_kit_override", shape.Object().Rule(shape.Object(
		shape.Optional("logo", ImageShape),
		shape.Optional("colors", shape.Object(shape.Each("primary secondary accent", colorShape)...)),
	).With(shape.Each("voice tagline", shape.String())...).CheckValue)),
).Closed()

// IndustryShape states one of an advertiser's industries. AdCP's own have under 40 characters.
var IndustryShape = shape.String().MaxLength(100)

// AdvertiserShape states the BrandRef that a request speaks for, whose industries are judged and stored.
var AdvertiserShape = BrandRefShape.With(shape.Optional("industries", shape.Array(IndustryShape).MaxItems(10)))

// AccountRef names an account by its id, or else by brand and operator.
type AccountRef struct {
	AccountID string    `json:"account_id,omitempty"`
	Brand     *BrandRef `json:"brand,omitzero"`
	Operator  string    `json:"operator,omitempty"`
	Sandbox   bool      `json:"sandbox,omitzero"`
}

// AccountRefShape states AccountRef.
var AccountRefShape = shape.AnyOf(
	shape.Object(shape.Required("account_id", shape.String().MinLength(1))).Closed(),
	shape.Object(
		shape.Required("brand", AdvertiserShape),
		shape.Required("operator", DomainShape),
		shape.Optional(TestMember, shape.Bool()),
	).Closed(),
).Describe("The buyer's account: its account_id, or its brand and operator.")

// PropertyListRef names a list of properties at a governance agent.
type PropertyListRef struct {
	AgentURL  string `json:"agent_url"`
	ListID    string `json:"list_id"`
	AuthToken string `json:"auth_token,omitempty"`
}

// PropertyListRefShape states PropertyListRef.
var PropertyListRefShape = shape.Object(
	shape.Required("agent_url", URLShape),
	shape.Required("list_id", shape.String().MinLength(1)),
	shape.Optional("auth_token", shape.String()),
).Closed()

// Identifier is one way to name a property: a domain, an app's bundle id, a feed.
type Identifier struct {
	Type  string `json:"type"`
	Value string `json:"value"`
}

// AgentKey returns the form in which two spellings of an agent's URL compare
// equal: letter case of the host, a default port, user, fragment and a final
// slash make no difference.
func AgentKey(agentURL string) string {
	u, err := url.Parse(agentURL)
	if err != nil || u.Host == "" {
		return agentURL
	}
	u.Host = strings.ToLower(u.Host)
	if port := u.Port(); u.Scheme == "https" && port == "443" || u.Scheme == "http" && port == "80" {
		u.Host = strings.TrimSuffix(u.Host, ":"+port)
	}
	u.User, u.Fragment = nil, ""
	u.Path, u.RawPath = strings.TrimRight(u.Path, "/"), strings.TrimRight(u.RawPath, "/")
	return u.String()
}
