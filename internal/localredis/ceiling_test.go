//go:build unix

package localredis_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/localredis"
	"github.com/avails/avails/internal/redisurl"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/storetest"
)

func TestTheCeiling(t *testing.T) {
	storetest.NeedRedis(t)
	folder := t.TempDir()
	start := func() (*localredis.Server, redis.UniversalClient) {
		server, err := localredis.Start(folder)
		check.Must(t, err)
		client, err := redisurl.Dial(server.URL, redisurl.TLSFiles{})
		check.Must(t, err)
		t.Cleanup(func() { _ = client.Close() })
		return server, client
	}
	server, client := start()
	ceiling, err := server.Limit(0)
	check.Must(t, err)
	maxmemory := func() string { return client.ConfigGet(t.Context(), "maxmemory").Val()["maxmemory"] }
	check.Equal(t, "there is one by default", ceiling > 64<<20 && maxmemory() == strconv.FormatInt(ceiling, 10), true)

	_, err = server.Limit(64 << 20)
	check.Must(t, err)
	check.Must(t, client.Set(t.Context(), "large", strings.Repeat("x", 16<<20), 0).Err())
	run := client.Info(t.Context(), "server").Val()
	_ = client.Shutdown(t.Context())
	storetest.Eventually(t, "a Redis that died has it again", func() bool {
		return client.Info(t.Context(), "server").Val() != run && maxmemory() == "67108864"
	})
	server.Stop()

	server, client = start()
	defer server.Stop()
	_, err = server.Limit(4 << 20)
	check.Must(t, err)
	check.Equal(t, "a larger store opens", client.StrLen(t.Context(), "large").Val(), 16<<20)
	check.Must(t, client.Set(t.Context(), "decision", "approve", 0).Err())
}
