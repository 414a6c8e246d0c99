package redisurl_test

import (
	"context"
	"net"
	"os"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/redisurl"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/storetest"
)

// lossy stands in for a network that cannot connect before a given time.
type lossy struct{ mended time.Time }

func (l lossy) DialHook(next redis.DialHook) redis.DialHook {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		if deadline, set := ctx.Deadline(); set && deadline.Before(l.mended) {
			return nil, os.ErrDeadlineExceeded
		}
		return next(ctx, network, address)
	}
}

func (lossy) ProcessHook(next redis.ProcessHook) redis.ProcessHook { return next }

func (lossy) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func TestALostPacketDoesNotFailAConnection(t *testing.T) {
	client, err := redisurl.Dial(storetest.Redis(t), redisurl.TLSFiles{})
	check.Must(t, err)
	defer client.Close()
	client.AddHook(lossy{mended: time.Now().Add(1500 * time.Millisecond)})
	if err := client.Ping(t.Context()).Err(); err != nil {
		t.Error(err)
	}
}
