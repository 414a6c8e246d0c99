package store_test

import (
	"context"
	"io"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/testing/storetest"
)

// answering stands in for Redis, for every single command.
type answering struct{ answer redis.ProcessHook }

func (answering) DialHook(next redis.DialHook) redis.DialHook { return next }

func (answering) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (a answering) ProcessHook(redis.ProcessHook) redis.ProcessHook { return a.answer }

func TestStoppingDuringAnOutageDoesNotEndIt(t *testing.T) {
	db := storetest.Open(t, storetest.Redis(t))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	db.Redis.AddHook(answering{answer: func(context.Context, redis.Cmder) error {
		if db.Down() {
			stop()
		}
		return io.EOF
	}})
	if db.Run(ctx); !db.Down() {
		t.Error("a check that was cut short counts as a reply from Redis")
	}
}
