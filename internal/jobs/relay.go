package jobs

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/zap"
)

const (
	// relayEvery is the most that a timer, or another process's job, is late.
	relayEvery = 100 * time.Millisecond
	relayBatch = 256
	// mostLeases keeps a backlog in Redis, where it waits without leases lapsing.
	mostLeases = 4096
)

// Relay hands due jobs to JetStream until ctx ends. Every process runs one.
func (q *Queue) Relay(ctx context.Context) {
	poll := time.NewTicker(relayEvery)
	defer poll.Stop()
	for streamKnown := false; ctx.Err() == nil; {
		var relayed int
		var err error
		if q.db.Bus.Connected() && !q.db.Down() {
			if !streamKnown {
				_, err = q.consumer(ctx)
			}
			if err == nil {
				relayed, err = q.relay(ctx)
			}
			streamKnown = err == nil
		} else {
			streamKnown = false
		}
		if err != nil && ctx.Err() == nil {
			q.db.Log.Warn("jobs are waiting for the relay", zap.Error(err))
			pause(ctx, time.Second)
		}
		if relayed < relayBatch {
			select {
			case <-ctx.Done():
			case <-poll.C:
			case <-q.db.Due():
			}
		}
	}
}

func (q *Queue) relay(ctx context.Context) (int, error) {
	ticket := rand.Text()
	claimed, err := q.lease(ctx, "claim", ticket, relayBatch, mostLeases).StringSlice()
	if err != nil {
		return 0, err
	}
	receipts := make([]jetstream.PubAckFuture, len(claimed))
	for i, job := range claimed {
		if receipts[i], err = q.db.Bus.JetStream().PublishAsync(q.subject(), []byte(ticket+" "+job)); err != nil {
			return 0, err
		}
	}
	for _, receipt := range receipts {
		select {
		case <-receipt.Ok():
		case err := <-receipt.Err():
			return 0, err
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
	return len(claimed), nil
}
