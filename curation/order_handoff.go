package curation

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

// jobHandOff tells ad operations of an order. Its id is the order's.
const jobHandOff = "order-handoff"

// handOff sends an order as it is now, so a late retry never sends an old revision.
func (s *Service) handOff(ctx context.Context, job jobs.Job) error {
	o, err := s.Order(ctx, job.ID)
	if adcp.AsError(err) != nil || s.config.Orders.Webhook == "" {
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
	ctx, cancel := context.WithTimeout(ctx, s.config.Outbound.Timeout)
	defer cancel()
	response, err := s.operations.Send(ctx, webhook.Target{URL: s.config.Orders.Webhook}, outbound.Request{Body: []byte(body)})
	if response.OK() {
		return nil
	}
	s.db.Log.Warn("orders.webhook did not take an order", zap.String("order", o.ID), zap.Int("attempt", job.Attempt), zap.Int("status", response.Status), zap.Error(err))
	return jobs.Retry{After: max(jobs.Backoff(job.Attempt, time.Second, 10*time.Minute), webhook.RetryAfter(response, s.now()))}
}
