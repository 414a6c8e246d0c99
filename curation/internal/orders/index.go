package orders

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
)

const (
	// statusKey is followed by a status and a principal. It is a sorted set in which each order is
	// twice, by the time that it was made: under its account, and under anyAccount.
	statusKey store.Key = "orders:status"
	// turnsKey is followed by a principal. It is a sorted set of its orders, by when each next changes its status or is dropped.
	turnsKey store.Key = "orders:turns"
	// changedKey is a sorted set of every order's id, by its last revision.
	changedKey store.Key = "orders:changed"
)

// JobRefile moves a buyer's orders to the statuses that the clock has given them. Its id is the principal.
const JobRefile = "orders-refile"

// anyAccount leads the entries that list all of a buyer's orders. An account's start with "=".
const anyAccount = "*\n"

var statuses = []string{PendingStart, Active, Paused, Completed, Canceled}

func ofAccount(account string) string { return "=" + strconv.Quote(account) + "\n" }

// place is where an order comes in its buyer's list.
func (o *Order) place() string { return o.Created.UTC().Format(time.RFC3339) + o.ID }

func idAt(place string) string { return place[len("2006-01-02T15:04:05Z"):] }

// File lists an order under the status that it has now, until the clock gives it another.
func (b *Book) File(tx *store.Tx, o *Order) {
	now, entry := b.Clock.Now(), ofAccount(o.Account)+o.place()
	status, turn := o.Status(now), o.Expiry()
	switch status {
	case PendingStart:
		turn = o.Start
	case Active, Paused:
		turn = o.End
	}
	unfile(tx, o.Principal, entry, status)
	tx.Do("ZADD", statusKey.Of(status, o.Principal), 0, entry, 0, anyAccount+o.place())
	// Times are kept in milliseconds, and this one must not be early.
	turn = turn.Add(time.Millisecond - 1)
	tx.Do("ZADD", turnsKey.Of(o.Principal), turn.UnixMilli(), entry)
	tx.Do("ZADD", changedKey, o.Updated.Unix(), o.ID)
	tx.Schedule(JobRefile, o.Principal, turn)
}

// unfile takes an entry out of every status but one.
func unfile(tx *store.Tx, principal, entry, kept string) {
	_, place, _ := strings.Cut(entry, "\n")
	for _, status := range statuses {
		if status != kept {
			tx.Do("ZREM", statusKey.Of(status, principal), entry, anyAccount+place)
		}
	}
}

// Refile is the handler of JobRefile.
func (b *Book) Refile(ctx context.Context, job jobs.Job) error {
	if err := b.catchUp(ctx, job.ID); err != nil {
		return err
	}
	next, err := b.DB.Redis.ZRangeWithScores(ctx, b.DB.Name(turnsKey.Of(job.ID)), 0, 0).Result()
	if len(next) == 0 {
		return err
	}
	return b.DB.Update(ctx, func(tx *store.Tx) error {
		tx.Schedule(JobRefile, job.ID, time.UnixMilli(int64(next[0].Score)))
		return nil
	})
}

// catchUp refiles those of a buyer's orders whose turn has come. A listing does so first, and so is right whatever has run.
func (b *Book) catchUp(ctx context.Context, principal string) error {
	const batch = 100
	for {
		if b.DB.Down() {
			return store.ErrDown
		}
		due, err := b.DB.Redis.ZRangeArgs(ctx, redis.ZRangeArgs{
			Key: b.DB.Name(turnsKey.Of(principal)), ByScore: true, Start: "-inf", Stop: b.Clock.Now().UnixMilli(), Count: batch,
		}).Result()
		if len(due) == 0 {
			return err
		}
		if err := b.DB.Update(ctx, func(tx *store.Tx) error { return b.refile(tx, principal, due) }); err != nil {
			return err
		}
	}
}

func (b *Book) refile(tx *store.Tx, principal string, entries []string) error {
	for _, entry := range entries {
		// This comes first, since a Redis that is full lets a step go on if it began by deleting.
		tx.Do("ZREM", turnsKey.Of(principal), entry)
		_, place, _ := strings.Cut(entry, "\n")
		o, err := b.Load(tx, idAt(place))
		switch {
		case err != nil:
			return err
		case o == nil || o.Principal != principal || o.place() != place:
			unfile(tx, principal, entry, "")
			if o == nil {
				tx.Do("ZREM", changedKey, idAt(place))
			}
		case o.Expiry().After(b.Clock.Now()):
			b.File(tx, o)
		default:
			unfile(tx, principal, entry, "")
			tx.Do("ZREM", changedKey, o.ID)
		}
	}
	return nil
}

// listing is some of one buyer's orders, as they are filed.
type listing struct {
	principal string
	// under is anyAccount or ofAccount.
	under    string
	statuses []string
}

// places returns the newest places before one, or from the newest of all for "", and how many the whole listing has.
// A count of 0 asks for them all.
func (b *Book) places(ctx context.Context, l listing, before string, count int) (places []string, total int, err error) {
	pipe := b.DB.Redis.Pipeline()
	var pages []*redis.StringSliceCmd
	var totals []*redis.IntCmd
	for _, status := range statuses {
		if l.statuses != nil && !slices.Contains(l.statuses, status) {
			continue
		}
		name := b.DB.Name(statusKey.Of(status, l.principal))
		within := &redis.ZRangeBy{Min: "(" + l.under, Max: "(" + l.under + cmp.Or(before, "~"), Count: int64(count)}
		pages = append(pages, pipe.ZRevRangeByLex(ctx, name, within))
		totals = append(totals, pipe.ZLexCount(ctx, name, "("+l.under, "("+l.under+"~"))
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, 0, err
	}
	for i, page := range pages {
		for _, entry := range page.Val() {
			places = append(places, entry[len(l.under):])
		}
		total += int(totals[i].Val())
	}
	slices.Sort(places)
	places = slices.Compact(places)
	slices.Reverse(places)
	if count > 0 {
		places = places[:min(count, len(places))]
	}
	return places, total, nil
}

// readAt returns the orders at some places, with nil for those that are gone.
func (b *Book) readAt(ctx context.Context, places []string) ([]*Order, error) {
	ids := make([]string, len(places))
	for i, place := range places {
		ids[i] = idAt(place)
	}
	return b.read(ctx, ids)
}

// Changed returns every buyer's orders that were booked or changed from a time on, the latest first. A limit of 0 is none.
func (b *Book) Changed(ctx context.Context, since time.Time, limit int) ([]*Order, error) {
	if b.DB.Down() {
		return nil, store.ErrDown
	}
	within := &redis.ZRangeBy{Min: strconv.FormatInt(since.Unix(), 10), Max: "+inf", Count: int64(limit)}
	ids, err := b.DB.Redis.ZRevRangeByScore(ctx, b.DB.Name(changedKey), within).Result()
	if err != nil {
		return nil, err
	}
	found, err := b.read(ctx, ids)
	return slices.DeleteFunc(found, func(o *Order) bool { return o == nil }), err
}
