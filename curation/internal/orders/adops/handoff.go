package adops

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
)

// JobHandOff tells ad operations of an order. Its id is the order's.
const JobHandOff = "order-handoff"

// slowestRetry is the longest that a failing endpoint is left untried.
const slowestRetry = 10 * time.Minute

// HandOff sends an order as it is now, so a late retry never sends an old revision.
func (t *Team) HandOff(ctx context.Context, job jobs.Job) error {
	if t.Webhook == "" {
		return nil
	}
	o, err := t.Order(ctx, job.ID)
	if gone := adcp.AsError(err) != nil; gone {
		return nil
	}
	if err != nil {
		return err
	}
	event := "order.changed"
	if o.Revision == 1 {
		event = "order.booked"
	}
	body := store.Encode(struct {
		IdempotencyKey string `json:"idempotency_key"`
		Event          string `json:"event"`
		Order          *Order `json:"order"`
	}{fmt.Sprintf("%s.%d", o.ID, o.Revision), event, o})
	ctx, cancel := context.WithTimeout(ctx, t.Timeout)
	defer cancel()
	response, err := t.Sender.Send(ctx, webhook.Target{URL: t.Webhook}, outbound.Request{Body: []byte(body)})
	if response.OK() {
		return nil
	}
	t.Log.Warn("orders.webhook did not take an order",
		zap.String("order", o.ID), zap.Int("attempt", job.Attempt), zap.Int("status", response.Status), zap.Error(err))
	backoff := jobs.Backoff(job.Attempt, time.Second, slowestRetry)
	return jobs.Retry{After: max(backoff, webhook.RetryAfter(response, t.Clock.Now()))}
}
