// Package deals turns proposals into holds: it prices them from Redis, has package sale take or
// reserve their inventory, and stores what came of that. It also has what a reviewer sees and may change.
//
// It must not know of orders beyond the memo that one leaves, nor how a proposal is drafted.
package deals

import (
	"time"

	"github.com/avails/avails/curation/internal/accounts/quota"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/sale"
)

// Desk makes, stretches and frees holds.
type Desk struct {
	Proposals *proposals.Store
	Counter   *sale.Counter
	// OpenHolds and OpenBriefs count what each buyer has open.
	OpenHolds, OpenBriefs quota.Quota
	// Inventory is only shown to reviewers. What is held is decided in Redis.
	Inventory *inventory.Inventory
	Clock     plan.Clock

	// Publisher is the name on an insertion order, and HoldLength the usual life of a hold.
	Publisher  string
	HoldLength time.Duration
}
