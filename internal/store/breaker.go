package store

import (
	"context"

	"github.com/redis/go-redis/v9"
)

// breaker fails every command at once while Redis is known to be down, so that
// no caller waits for a timeout.
type breaker struct{ db *DB }

func (breaker) DialHook(next redis.DialHook) redis.DialHook { return next }

func (breaker) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

// checking marks the context of the one command that may find Redis back.
type checking struct{}

func (b breaker) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, command redis.Cmder) error {
		if b.db.Down() && ctx.Value(checking{}) == nil {
			return ErrDown
		}
		return next(ctx, command)
	}
}
