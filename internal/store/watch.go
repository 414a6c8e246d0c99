package store

import (
	"context"
	_ "embed"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
	"go.uber.org/zap"
)

//go:embed check.lua
var checkSource string

var checkScript = redis.NewScript(checkSource)

// checkEvery bounds how long a process acts on what it last knew of Redis.
const checkEvery = 250 * time.Millisecond

// Run watches Redis, and keeps every mirror current, until ctx ends.
func (db *DB) Run(ctx context.Context) {
	var loops sync.WaitGroup
	defer loops.Wait()
	for table, mirror := range db.followers() {
		loops.Go(func() { db.follow(ctx, table, mirror) })
	}
	tick := time.NewTicker(checkEvery)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		err := db.check(ctx)
		if ctx.Err() != nil {
			return
		}
		down := err != nil
		wasDown := db.down.Swap(down)
		if down != wasDown {
			db.Log.Warn("Redis changed state", zap.Bool("reachable", !down), zap.Error(err))
		}
	}
}

func (db *DB) check(ctx context.Context) error {
	reply, err := checkScript.Run(context.WithValue(ctx, checking{}, true), db.Redis, []string{db.Name(metaKey)}).StringSlice()
	if err != nil {
		return err
	}
	db.server.Store(reply[1])
	if reply[0] != "" {
		return errRestoring
	}
	return nil
}

var oldRedis = regexp.MustCompile(`redis_version:[1-6]\.`)

// Risks lists the settings of Redis that could lose data. It is empty when
// Redis will not tell, as managed ones may not.
func (db *DB) Risks(ctx context.Context) []string {
	var server redis.Cmdable = db.Redis
	if cluster, is := server.(*redis.ClusterClient); is {
		if master, err := cluster.MasterForKey(ctx, db.Name(metaKey)); err == nil {
			server = master
		}
	}
	info, _ := server.Info(ctx).Result()
	var risks []string
	if oldRedis.MatchString(info) {
		risks = append(risks, "Redis is older than 7.0, so writes will fail; upgrade it")
	}
	if strings.Contains(info, "maxmemory_policy:") && !strings.Contains(info, "maxmemory_policy:noeviction") {
		risks = append(risks, "Redis may evict tasks and holds; set maxmemory-policy noeviction")
	}
	if strings.Contains(info, "aof_enabled:0") {
		risks = append(risks, "Redis does not log its writes, so its restart would lose decisions; set appendonly yes")
	}
	return risks
}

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
