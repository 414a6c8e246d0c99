// Package deals turns proposals into holds: it prices them from Redis, takes their capacity, and
// reserves those that a person must approve. It also has what a reviewer sees and may change.
//
// It must not know of orders beyond the memo that one leaves, nor how a proposal is drafted.
package deals

import (
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/accounts/quota"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/review"
)

// Desk makes, stretches and frees holds.
type Desk struct {
	Proposals *proposals.Store
	Accounts  *accounts.Directory
	Rules     *review.Rules
	// OpenHolds and OpenBriefs count what each buyer has open.
	OpenHolds, OpenBriefs quota.Quota
	// Inventory and Ledger are only shown to reviewers. What is held is decided in Redis.
	Inventory *inventory.Inventory
	Ledger    *ledger.Ledger
	Clock     plan.Clock

	// Publisher is the name on an insertion order, and HoldLength the usual life of a hold.
	Publisher  string
	HoldLength time.Duration
}
