package store_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/localredis"
	"github.com/avails/avails/internal/redisurl"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/storetest"
)

// churn adds to, changes and removes keys of every type, with values that gzip cannot shrink.
func churn(t *testing.T, db *store.DB, random *rand.ChaCha8, changes int) {
	t.Helper()
	if err := db.Update(t.Context(), func(tx *store.Tx) error {
		for range changes {
			value, id := make([]byte, 200), fmt.Sprint(random.Uint64()%1500)
			_, _ = random.Read(value)
			tx.Set(record.Of(id), string(value), time.Duration(value[0]%3)*time.Hour)
			tx.Delete(record.Of(fmt.Sprint(random.Uint64() % 1500)))
			tx.Put(rows, id, string(value))
			tx.Do("SADD", "members", "s"+id)
			tx.Do("XADD", "log", "*", "entry", value)
			tx.Schedule("kind", id, time.UnixMilli(4e12+int64(value[1])))
		}
		return nil
	}); err != nil {
		t.Fatal(err)
	}
}

// contents reads every key but the store's identity, with its expiry.
func contents(t *testing.T, client redis.UniversalClient) map[string]any {
	ctx, all := t.Context(), map[string]any{}
	for _, key := range client.Keys(ctx, "*").Val() {
		var value any
		switch client.Type(ctx, key).Val() {
		case "string":
			value = client.Get(ctx, key).Val()
		case "hash":
			value = client.HGetAll(ctx, key).Val()
		case "set":
			value = client.SMembersMap(ctx, key).Val()
		case "zset":
			value = client.ZRangeWithScores(ctx, key, 0, -1).Val()
		case "stream":
			value = client.XRange(ctx, key, "-", "+").Val()
		}
		all[key] = []any{value, client.PExpireTime(ctx, key).Val()}
	}
	delete(all, "{avails}:meta")
	return all
}

type writerFunc func([]byte)

func (f writerFunc) Write(p []byte) (int, error) { f(p); return len(p), nil }

func emptyRedis(t *testing.T) (redis.UniversalClient, string) {
	url := storetest.Redis(t)
	client, err := redisurl.Dial(url, redisurl.TLSFiles{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return client, url
}

func TestABackupShowsTheMomentThatItBegan(t *testing.T) {
	t.Parallel()
	storetest.NeedRedis(t)
	db, random := storetest.Open(t, storetest.Redis(t)), rand.NewChaCha8([32]byte{})
	churn(t, db, random, 3000)
	before, writes := contents(t, db.Redis), 0
	var file bytes.Buffer
	if err := db.Backup(t.Context(), writerFunc(func(p []byte) {
		file.Write(p)
		// The first writes are left alone, so that some keys change half read.
		if writes++; writes > 3 && writes%50 == 4 {
			churn(t, db, random, 20)
		}
		if writes == 4 {
			if err := db.Backup(t.Context(), io.Discard); !errors.Is(err, store.ErrBackingUp) {
				t.Errorf("a second backup gave %v", err)
			}
		}
	})); err != nil {
		t.Fatal(err)
	}
	if left := db.Redis.Keys(t.Context(), "*backup*").Val(); len(left) > 0 || reflect.DeepEqual(before, contents(t, db.Redis)) {
		t.Fatalf("the store did not change during %d writes, or copies were left: %v", writes, left)
	}
	target, _ := emptyRedis(t)
	if _, err := store.Restore(t.Context(), target, "avails", bytes.NewReader(file.Bytes()), store.Migration{}); err != nil {
		t.Fatal(err)
	}
	if after := contents(t, target); !reflect.DeepEqual(before, after) {
		t.Errorf("the restored store differs: it has %d keys, of %d", len(after), len(before))
	}
	if id := target.HGet(t.Context(), "{avails}:meta", "id").Val(); id == "" || id == db.Redis.HGet(t.Context(), "{avails}:meta", "id").Val() {
		t.Errorf("the restored store has the id %q", id)
	}
}

// breaksOnRereading passes the check of a restore, and then ends half way.
type breaksOnRereading struct{ *bytes.Reader }

func (b breaksOnRereading) Seek(int64, int) (int64, error) {
	half := make([]byte, b.Size()*9/10)
	_, err := b.ReadAt(half, 0)
	b.Reset(half)
	return 0, err
}

func TestWhatARestoreRefuses(t *testing.T) {
	t.Parallel()
	// The imitation of Redis must be able to make a backup too.
	memory, err := localredis.InMemory()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(memory.Stop)
	db := storetest.Open(t, memory.URL)
	churn(t, db, rand.NewChaCha8([32]byte{}), 500)
	var file bytes.Buffer
	if err := db.Backup(t.Context(), &file); err != nil {
		t.Fatal(err)
	}
	whole := file.Bytes()
	edited := func(old, replacement string) []byte {
		unpacked, _ := gzip.NewReader(bytes.NewReader(whole))
		text, _ := io.ReadAll(unpacked)
		var again bytes.Buffer
		packed := gzip.NewWriter(&again)
		_, _ = packed.Write(bytes.Replace(text, []byte(old), []byte(replacement), 1))
		_ = packed.Close()
		return again.Bytes()
	}
	target, url := emptyRedis(t)
	restore := func(file io.ReadSeeker, says string) {
		t.Helper()
		if _, err := store.Restore(t.Context(), target, "avails", file, store.Migration{}); !strings.Contains(fmt.Sprint(err), says) {
			t.Fatalf("got %v, want %s", err, says)
		}
	}
	restore(strings.NewReader(""), "not a file that")
	restore(bytes.NewReader(whole[:len(whole)-4]), "damaged")
	restore(bytes.NewReader(edited(`"record:`, `"rekord:`)), "damaged")
	restore(bytes.NewReader(edited(`"store_format":2`, `"store_format":99`)), "newer avails")
	restore(bytes.NewReader(edited(`"avails_backup":1`, `"avails_backup":99`)), "newer avails")
	if keys := target.DBSize(t.Context()).Val(); keys != 0 {
		t.Fatalf("refused files left %d keys", keys)
	}

	running := storetest.Open(t, url)
	storetest.Run(t, running.Run)
	restore(breaksOnRereading{bytes.NewReader(whole)}, "out of service")
	storetest.Eventually(t, "a running process stands aside", running.Down)
	if _, err := store.Open(t.Context(), target, db.Bus, db.Log); !strings.Contains(fmt.Sprint(err), "has not finished") {
		t.Errorf("half a store opened with %v", err)
	}
	restore(bytes.NewReader(whole), "<nil>")
	storetest.Eventually(t, "it comes back", func() bool { return !running.Down() })
	restore(bytes.NewReader(whole), "already has data")
}
