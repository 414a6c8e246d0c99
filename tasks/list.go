package tasks

import (
	"context"
	"slices"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/store"
)

const (
	// listLimit is how many of an owner's tasks are listed: every open one first,
	// then the latest to end. Older ones are still reached by id.
	listLimit = 2000
	// stillOpen sorts after any time of expiry.
	stillOpen = 1 << 50
	// trimEvery spreads the cost of trimming an index over that many tasks.
	trimEvery = 32
)

// index lists a task for its owner and for the console. Anonymous tasks are never listed.
func (e *Engine) index(tx *store.Tx, t *Task) {
	if t.Principal == "" {
		return
	}
	score := stillOpen + t.Created.UnixMilli()
	if t.Phase.Final() {
		score = t.Updated.Add(e.retention(t)).UnixMilli()
	}
	trim := t.Created.UnixMilli()%trimEvery == 0
	for _, index := range []store.Key{store.TasksOf.Of(t.Principal), store.TasksAll} {
		tx.Do("ZADD", index, score, t.ID)
		if trim {
			tx.Do("ZREMRANGEBYSCORE", index, "-inf", e.now().UnixMilli())
			tx.Do("ZREMRANGEBYRANK", index, 0, -2*listLimit)
		}
	}
}

// List returns a principal's tasks, the newest first.
func (e *Engine) List(ctx context.Context, principal string) ([]*Task, error) {
	if principal == "" {
		return nil, nil
	}
	return e.newestFirst(ctx, store.TasksOf.Of(principal), listLimit)
}

// Recent returns up to limit tasks of all owners, the newest first.
func (e *Engine) Recent(ctx context.Context, limit int) ([]*Task, error) {
	return e.newestFirst(ctx, store.TasksAll, limit)
}

func (e *Engine) newestFirst(ctx context.Context, index store.Key, limit int) ([]*Task, error) {
	list, err := e.read(ctx, redis.ZRangeArgs{Key: e.o.DB.Name(index), Start: 0, Stop: limit - 1, Rev: true})
	slices.SortStableFunc(list, func(a, b *Task) int { return b.Created.Compare(a.Created) })
	return list, err
}

func (e *Engine) read(ctx context.Context, from redis.ZRangeArgs) ([]*Task, error) {
	if e.o.DB.Down() {
		return nil, store.ErrDown
	}
	ids, err := e.o.DB.Redis.ZRangeArgs(ctx, from).Result()
	if err != nil {
		return nil, err
	}
	records, err := e.o.DB.GetEach(ctx, store.Task, ids)
	if err != nil {
		return nil, err
	}
	var list []*Task
	for _, record := range records {
		t, err := store.Decode[Task](record, nil)
		if err != nil {
			return nil, err
		}
		if t != nil {
			list = append(list, t)
		}
	}
	return list, nil
}
