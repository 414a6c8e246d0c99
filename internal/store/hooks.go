package store

import (
	"context"

	"github.com/redis/go-redis/v9"
)

// noHook is a hook that changes nothing.
type noHook struct{}

func (noHook) DialHook(next redis.DialHook) redis.DialHook { return next }

func (noHook) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

// breaker fails every command at once while Redis is known to be down, so that
// no caller waits for a timeout.
type breaker struct {
	noHook
	db *DB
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

// sendOnce stops a Cluster's client from repeating a script whose reply was lost,
// which it does whatever MaxRetries says. It still follows redirections.
type sendOnce struct{ noHook }

type unrepeatable struct{ *redis.Cmd }

func (unrepeatable) NoRetry() bool { return true }

func (sendOnce) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, command redis.Cmder) error {
		if script, is := command.(*redis.Cmd); is {
			command = unrepeatable{script}
		}
		return next(ctx, command)
	}
}
