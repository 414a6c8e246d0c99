package store

import (
	"context"
	_ "embed"
	"iter"
	"regexp"
	"slices"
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

// Growth is by how much one write changes what Redis holds, and for how long. A Lifetime of 0 is for good.
type Growth struct {
	Key      Key
	Bytes    int64
	Lifetime time.Duration
}

// entryBytes is about what Redis spends on a record beside its text: its name, its expiry and its place in an index.
const entryBytes = 200

// Growth yields the records that the transaction writes so far: strings, and those fields and rows that it has read.
// Counters and indexes are left out.
func (tx *Tx) Growth() iter.Seq[Growth] {
	type place struct{ name, field any }
	weigh := func(value any) int64 {
		text, _ := value.(string)
		packed, _ := value.([]byte)
		if size := len(text) + len(packed); size > 0 {
			return int64(size + entryBytes)
		}
		return 0
	}
	return func(yield func(Growth) bool) {
		sizes := map[place]int64{}
		for guard := range slices.Chunk(tx.guards, 4) {
			sizes[place{guard[1], guard[2]}] = weigh(guard[3])
		}
		for rest := tx.writes; len(rest) > 0; {
			end := 1 + rest[0].(int)
			command, name, args := rest[1], rest[2], rest[3:end]
			rest = rest[end:]
			at, size, lifetime := place{name, ""}, int64(0), int64(0)
			switch command {
			case "SET":
				size = weigh(args[0])
				lifetime, _ = args[len(args)-1].(int64)
			case "HSET", "ROW", "HDEL":
				at.field = args[0]
				if _, read := sizes[at]; !read {
					continue
				}
				if command != "HDEL" {
					size = weigh(args[1])
				}
			default:
				continue
			}
			key := Key(strings.TrimPrefix(name.(string), tx.db.prefix))
			if !yield(Growth{key, size - sizes[at], time.Duration(lifetime) * time.Millisecond}) {
				return
			}
			sizes[at] = size
		}
	}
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
