package skills

import (
	"net/url"
	"slices"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/webhook"
)

func capabilitiesSkill() *Skill {
	return &Skill{
		Name: "get_adcp_capabilities", Title: "Discover AdCP capabilities",
		Description: "Returns the AdCP versions, buying modes and features that this agent supports. Call it first.",
		Examples:    []string{`{"skill":"get_adcp_capabilities","input":{}}`},
		Input: adcp.EnvelopeShape.With(shape.Optional("protocols",
			shape.List(shape.Words("media_buy signals governance sponsored_intelligence creative")))),
		action: does((*Set).capabilities),
	}
}

type capabilitiesRequest struct {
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
		Sandbox      bool     `json:"sandbox"`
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

func (s *Set) capabilities(_ *call, r *capabilitiesRequest) (result, error) {
	var c capabilities
	c.AdCP.Majors, c.AdCP.Releases, c.Protocols = []int{major}, releases, []string{"media_buy"}
	c.AdCP.Idempotency.Supported, c.AdCP.Idempotency.Seconds = true, int(s.Config.Tasks.ReplayWindow.Seconds())
	if c.Specialisms = []string{"sales-guaranteed"}; s.Config.Sandbox {
		c.Testing.Scenarios = scenarioNames()
	}
	c.Account.Billing, c.Account.Sandbox = billingShape.Choices(), s.Config.Sandbox
	c.Versioning.Supported, c.Versioning.AccountScope, c.Versioning.SeparatePricing = true, true, s.Config.Feed.SeparatePricingVersion
	c.Webhooks.Supported, c.Webhooks.EventTypes = true, curation.FeedEventTypes()
	c.Signing.Supported, c.Signing.Profile, c.Signing.Algorithms, c.Signing.LegacyHMAC = true, webhook.Tag, []string{"ed25519"}, true
	if public, err := url.Parse(s.Config.PublicURL); err == nil && public.Scheme == "https" {
		c.Identity.BrandJSON, c.Identity.KeyOrigins.Webhooks = s.Config.PublicURL+"/.well-known/brand.json", "https://"+public.Host
	}
	if r.Protocols == nil || slices.Contains(r.Protocols, "media_buy") {
		portfolio := s.Curation.Portfolio()
		c.MediaBuy = &mediaBuyCapabilities{
			BuyingModes: []string{adcp.ModeBrief, adcp.ModeWholesale, adcp.ModeRefine}, PricingModels: portfolio.PricingModels,
			Proposals: true, Features: curation.Features(),
		}
		if len(portfolio.Domains) > 0 {
			const mostDomains = 200
			c.MediaBuy.Portfolio.Domains, c.MediaBuy.Portfolio.Channels = portfolio.Domains[:min(len(portfolio.Domains), mostDomains)], portfolio.Channels
		}
	}
	return answer(c)
}
