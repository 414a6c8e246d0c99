package mediaplan

import "github.com/avails/avails/internal/adcp"

// Offer is as much of the answer to a brief as a person is shown.
type Offer struct {
	// Suggestions are examples of what to say, when the answer is a question.
	Suggestions []string          `json:"suggestions"`
	Products    []OfferedProduct  `json:"products"`
	Proposals   []Proposal        `json:"proposals"`
	Incomplete  []adcp.Incomplete `json:"incomplete"`
}

// OfferedProduct is a product at a glance.
type OfferedProduct struct {
	ID        string    `json:"product_id"`
	Name      string    `json:"name"`
	Channels  []string  `json:"channels"`
	Relevance string    `json:"brief_relevance"`
	Prices    []Pricing `json:"pricing_options"`
}
