package adcp

import (
	"math"
	"time"
)

// Page says where a list goes on.
type Page struct {
	HasMore    bool   `json:"has_more"`
	Cursor     string `json:"cursor,omitempty"`
	TotalCount int    `json:"total_count"`
}

// Incomplete says what an answer lacks, and why.
type Incomplete struct {
	// Scope is products, pricing, forecast, proposals or wholesale_feed.
	Scope         string    `json:"scope"`
	Description   string    `json:"description"`
	EstimatedWait *Duration `json:"estimated_wait,omitzero"`
}

// Seconds returns a wait in whole seconds, at least one.
func Seconds(wait time.Duration) *Duration {
	return &Duration{Interval: Int(max(math.Ceil(wait.Seconds()), 1)), Unit: "seconds"}
}
