package webhook

const (
	// ChallengeType tells a Challenge from the webhooks that come to the same URL.
	ChallengeType = "webhook.challenge"
	// ModeSigned is a Challenge's word for deliveries without a legacy scheme.
	ModeSigned = "rfc9421"
)

// Challenge asks an endpoint to show that it expects a subscription, by echoing Value.
type Challenge struct {
	Type         string `json:"type"`
	Value        string `json:"challenge"`
	AccountID    string `json:"account_id"`
	SubscriberID string `json:"subscriber_id"`
	Seller       string `json:"seller_agent_url"`
	Auth         struct {
		Mode        string `json:"mode"`
		Fingerprint string `json:"credential_fingerprint,omitempty"`
	} `json:"delivery_auth"`
	EventTypes []string `json:"event_types"`
}
