package store_test

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/redisurl"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/storetest"
)

const (
	rows   store.Table = "rows"
	record store.Key   = "record"
)

func update(t *testing.T, db *store.DB, change func(*store.Tx)) {
	t.Helper()
	if err := db.Update(t.Context(), func(tx *store.Tx) error { change(tx); return nil }); err != nil {
		t.Error(err)
	}
}

func TestRacingTransactionsLoseNoWrite(t *testing.T) {
	url := storetest.Redis(t)
	replicas := []*store.DB{storetest.Open(t, url), storetest.Open(t, url)}
	var group sync.WaitGroup
	for i := range 40 {
		group.Go(func() {
			update(t, replicas[i%2], func(tx *store.Tx) {
				count, _ := tx.Get("count")
				tx.Set("count", count+"x", time.Minute)
			})
		})
	}
	group.Wait()
	if count, _ := replicas[0].Get(t.Context(), "count"); len(count) != 40 {
		t.Errorf("%d writes took effect, want 40", len(count))
	}
}

func TestAnErrorWritesNothing(t *testing.T) {
	db, refusal := storetest.Open(t, storetest.Redis(t)), errors.New("no")
	err := db.Update(t.Context(), func(tx *store.Tx) error {
		tx.Set("a", "1", 0)
		tx.OnCommit(func() { t.Error("ran after a refusal") })
		return refusal
	})
	if value, _ := db.Get(t.Context(), "a"); !errors.Is(err, refusal) || value != "" {
		t.Errorf("got %q, %v", value, err)
	}
}

func TestARefusalFromATornReadIsThoughtAgain(t *testing.T) {
	db := storetest.Open(t, storetest.Redis(t))
	update(t, db, func(tx *store.Tx) { tx.Set("stage", "held", 0) })
	err := db.Update(t.Context(), func(tx *store.Tx) error {
		tx.Set("partial", "1", 0)
		if stage, _ := tx.Get("stage"); stage == "booked" {
			return adcp.Errorf(adcp.InvalidState, "already booked")
		}
		update(t, db, func(rival *store.Tx) { rival.Set("stage", "booked", 0); rival.Put(rows, "a", "full") })
		row, _ := tx.Row(rows, "a")
		return adcp.Errorf(adcp.ProductUnavailable, "a is %s", row)
	})
	if refusal := adcp.AsError(err); refusal == nil || refusal.Code != adcp.InvalidState {
		t.Errorf("got %v, want the refusal that fits the store as it is", err)
	}
	if partial, _ := db.Get(t.Context(), "partial"); partial != "" {
		t.Error("checking a refusal stored its writes")
	}
}

func TestARefusalThatCannotBeCheckedIsGivenOnlyIfNothingWasRead(t *testing.T) {
	url := storetest.Redis(t)
	for name, depend := range map[string]func(*store.Tx){
		"assumed": func(tx *store.Tx) { tx.Assume("key", "") },
		"string":  func(tx *store.Tx) { _, _ = tx.Get("key") },
		"row":     func(tx *store.Tx) { _, _ = tx.Row(rows, "a") },
	} {
		ctx, cut := context.WithCancel(t.Context())
		err := storetest.Open(t, url).Update(ctx, func(tx *store.Tx) error {
			depend(tx)
			cut()
			return adcp.Errorf(adcp.ProductUnavailable, "no")
		})
		if refused := adcp.AsError(err) != nil; err == nil || refused != (name == "assumed") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestMirrorFollowsEditsSwapsAndWipes(t *testing.T) {
	url, ctx := storetest.Redis(t), t.Context()
	writer, reader := storetest.Open(t, url), storetest.Open(t, url)
	now := time.Now()
	reader.Now = func() time.Time { return now }
	mirror, err := store.NewMirror(ctx, reader, rows, store.Records[int])
	if err != nil {
		t.Fatal(err)
	}
	shows := func(want map[string]int) {
		t.Helper()
		if err := mirror.Sync(ctx); err != nil || !maps.EqualFunc(mirror.Get(), want, func(a *int, b int) bool { return *a == b }) {
			t.Fatalf("the mirror has %v, want %v: %v", mirror.Get(), want, err)
		}
	}
	update(t, writer, func(tx *store.Tx) { tx.Put(rows, "a", "1"); tx.Put(rows, "b", "2") })
	shows(map[string]int{"a": 1, "b": 2})
	update(t, writer, func(tx *store.Tx) { tx.Put(rows, "a", "") })
	shows(map[string]int{"b": 2})

	staged, err := writer.Stage(ctx, maps.All(map[string]string{"c": "3"}))
	if err != nil {
		t.Fatal(err)
	}
	update(t, writer, func(tx *store.Tx) { tx.Swap(rows, staged) })
	update(t, writer, func(tx *store.Tx) { tx.Put(rows, "d", "4") })
	shows(map[string]int{"c": 3, "d": 4})
	if ttl := writer.Redis.TTL(ctx, writer.Name(store.Key(rows))).Val(); ttl > 0 {
		t.Errorf("a swapped table expires in %v", ttl)
	}

	_, before := mirror.At()
	writer.Redis.FlushAll(ctx)
	shows(map[string]int{})
	if _, after := mirror.At(); after.Store == before.Store || after.Store == "" {
		t.Error("a wiped store kept its identity")
	}
	if now = now.Add(31 * time.Second); mirror.Current() || reader.Ready() {
		t.Error("a mirror that was not confirmed for 31 s counts as current")
	}
}

func TestBlobsAreSharedAndSentAgainIfLost(t *testing.T) {
	db, ctx := storetest.Open(t, storetest.Redis(t)), t.Context()
	content := bytes.Repeat([]byte("result "), 1000)
	var blob store.Blob
	for round, lifetime := range []time.Duration{time.Hour, time.Minute, time.Hour} {
		if round == 2 {
			db.Redis.FlushAll(ctx)
		}
		update(t, db, func(tx *store.Tx) { blob = tx.PutBlob(content, lifetime) })
		if got, err := db.Blob(ctx, blob); !bytes.Equal(got, content) {
			t.Fatalf("round %d: %v", round, err)
		}
		if left := db.Redis.TTL(ctx, db.Name("blob:")+blob.Digest).Val(); left < 50*time.Minute {
			t.Errorf("round %d: the blob has %v left", round, left)
		}
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	db := storetest.Open(t, storetest.Redis(t))
	db.Redis.HSet(t.Context(), db.Name("meta"), "format", strconv.Itoa(1000))
	if _, err := store.Open(t.Context(), db.Redis, db.Bus, zap.NewNop()); err == nil || !strings.Contains(err.Error(), "newer") {
		t.Errorf("got %v", err)
	}
}

func TestABadURLNeverShowsItsPassword(t *testing.T) {
	for _, url := range []string{
		"redis://:sesame@host:port", "sesame", "redis+ring://:sesame@host", "redis+sentinel://:sesame@host", "http://:sesame@host",
	} {
		if _, err := redisurl.Dial(url, redisurl.TLSFiles{}); err == nil || strings.Contains(err.Error(), "sesame") {
			t.Errorf("%s: %v", url, err)
		}
	}
}
