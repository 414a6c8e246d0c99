package inventory

import (
	"time"

	"github.com/google/uuid"
)

// Entry is one record of the change log: one product's change, or a bulk change.
type Entry struct {
	Seq  int64     `json:"seq"`
	Mark int64     `json:"mark"`
	ID   uuid.UUID `json:"id"`
	At   time.Time `json:"at"`
	Bulk bool      `json:"bulk,omitzero"`

	ProductID string `json:"product_id,omitempty"`
	// Before and After are stored documents, seller and all, or empty.
	Before string `json:"before,omitempty"`
	After  string `json:"after,omitempty"`
	Reason string `json:"reason,omitempty"`

	Public Step `json:"public"`
	// Accounts has the accounts whose own form of something changed.
	Accounts map[string]Step `json:"accounts,omitempty"`
}

// Step is what an entry did to one layer's own marks.
type Step struct {
	Before Marks `json:"before"`
	After  Marks `json:"after"`
	// Count is the number of products that changed there.
	Count int `json:"count,omitzero"`
}
