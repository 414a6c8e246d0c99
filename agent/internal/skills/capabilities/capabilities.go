// Package capabilities is get_adcp_capabilities, which declares what works here.
//
// It must not declare anything that it is not told of.
package capabilities

import (
	"net/url"
	"slices"
	"time"

	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/skills/accounts"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/webhook"
)

// mostDomains keeps the portfolio of a large network short.
const mostDomains = 200

// Curation is all that the skill uses of curation.Service.
type Curation interface {
	Portfolio() curation.Portfolio
}

// Skills is what the declaration follows from.
type Skills struct {
	Curation               Curation
	PublicURL              string
	ReplayWindow           time.Duration
	SeparatePricingVersion bool
	// TimeZone is the publisher's, in which a flight's days begin and end.
	TimeZone string
	// TestAccounts says that accounts may be marked as being for tests, and TestScenarios what a test controller can do.
	TestAccounts  bool
	TestScenarios []string
}

// Get returns get_adcp_capabilities.
func (s *Skills) Get() *call.Skill {
	return &call.Skill{
		Name: "get_adcp_capabilities", Title: "Discover AdCP capabilities",
		Description: "Returns the AdCP versions, buying modes and features that this agent supports. Call it first.",
		Examples:    []string{`{"skill":"get_adcp_capabilities","input":{}}`},
		Input: adcp.EnvelopeShape.With(shape.Optional("protocols",
			shape.List(shape.Words("media_buy signals governance sponsored_intelligence creative")))),
		Action: call.Does(s.get),
	}
}

type request struct {
	Protocols []string `json:"protocols"`
}

type capabilities struct {
	AdCP struct {
		Majors      []int    `json:"major_versions"`
		Releases    []string `json:"supported_versions"`
		Idempotency struct {
			Supported bool `json:"supported"`
			Seconds   int  `json:"replay_ttl_seconds"`
		} `json:"idempotency"`
	} `json:"adcp"`
	Protocols   []string `json:"supported_protocols"`
	Specialisms []string `json:"specialisms"`
	Testing     struct {
		Scenarios []string `json:"scenarios"`
	} `json:"compliance_testing,omitzero"`
	Account struct {
		OperatorAuth bool     `json:"require_operator_auth"`
		Billing      []string `json:"supported_billing"`
		Required     bool     `json:"required_for_products"`
		adcp.TestSupport
	} `json:"account"`
	MediaBuy   *mediaBuyCapabilities `json:"media_buy,omitzero"`
	Versioning struct {
		Supported       bool `json:"supported"`
		SeparatePricing bool `json:"pricing_version_separate"`
		AccountScope    bool `json:"cache_scope_account"`
	} `json:"wholesale_feed_versioning"`
	Webhooks struct {
		Supported  bool     `json:"supported"`
		EventTypes []string `json:"event_types"`
	} `json:"wholesale_feed_webhooks"`
	Signing struct {
		Supported  bool     `json:"supported"`
		Profile    string   `json:"profile"`
		Algorithms []string `json:"algorithms"`
		LegacyHMAC bool     `json:"legacy_hmac_fallback"`
	} `json:"webhook_signing"`
	Identity struct {
		// BrandJSON is left out over plain HTTP, which AdCP does not allow for it.
		BrandJSON  string `json:"brand_json_url,omitempty"`
		KeyOrigins struct {
			Webhooks string `json:"webhook_signing"`
		} `json:"key_origins"`
	} `json:"identity,omitzero"`
	Ext struct {
		Avails struct {
			TimeZone string `json:"time_zone"`
		} `json:"avails"`
	} `json:"ext"`
}

type mediaBuyCapabilities struct {
	BuyingModes   []string        `json:"buying_modes"`
	PricingModels []string        `json:"supported_pricing_models,omitempty"`
	Proposals     bool            `json:"supports_proposals"`
	Features      map[string]bool `json:"features"`
	Portfolio     struct {
		Domains  []string `json:"publisher_domains"`
		Channels []string `json:"primary_channels,omitempty"`
	} `json:"portfolio,omitzero"`
}

func (s *Skills) get(_ *call.Call, r *request) (call.Result, error) {
	c := capabilities{Protocols: []string{"media_buy"}, Specialisms: []string{"sales-guaranteed"}}
	c.AdCP.Majors, c.AdCP.Releases = call.Versions()
	c.AdCP.Idempotency.Supported = true
	c.AdCP.Idempotency.Seconds = int(s.ReplayWindow.Seconds())
	c.Ext.Avails.TimeZone = s.TimeZone
	c.Testing.Scenarios = s.TestScenarios
	c.Account.Billing = accounts.BillingShape.Choices()
	c.Account.TestAccounts = s.TestAccounts
	c.Versioning.Supported = true
	c.Versioning.AccountScope = true
	c.Versioning.SeparatePricing = s.SeparatePricingVersion
	c.Webhooks.Supported = true
	c.Webhooks.EventTypes = curation.FeedEventTypes()
	c.Signing.Supported = true
	c.Signing.Profile = webhook.Tag
	c.Signing.Algorithms = []string{"ed25519"}
	c.Signing.LegacyHMAC = true
	if public, err := url.Parse(s.PublicURL); err == nil && public.Scheme == "https" {
		c.Identity.BrandJSON = s.PublicURL + "/.well-known/brand.json"
		c.Identity.KeyOrigins.Webhooks = "https://" + public.Host
	}
	if r.Protocols == nil || slices.Contains(r.Protocols, "media_buy") {
		c.MediaBuy = mediaBuyOf(s.Curation.Portfolio())
	}
	return call.Answer(c)
}

func mediaBuyOf(portfolio curation.Portfolio) *mediaBuyCapabilities {
	c := &mediaBuyCapabilities{
		BuyingModes: []string{adcp.ModeBrief, adcp.ModeWholesale, adcp.ModeRefine}, PricingModels: portfolio.PricingModels,
		Proposals: true, Features: curation.Features(),
	}
	if len(portfolio.Domains) > 0 {
		c.Portfolio.Domains = portfolio.Domains[:min(len(portfolio.Domains), mostDomains)]
		c.Portfolio.Channels = portfolio.Channels
	}
	return c
}
