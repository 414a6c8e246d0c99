// Package storage starts or reaches the Redis and the NATS that the settings name, and stops what it started.
// It knows nothing of what is kept there.
package storage

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/redis/go-redis/v9"
	"go.uber.org/zap"

	"github.com/avails/avails/internal/bus"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/localredis"
	"github.com/avails/avails/internal/redisurl"
	"github.com/avails/avails/internal/store"
)

// Storage is Redis and NATS, started or reached.
type Storage struct {
	DB *store.DB
	// Where tells the operator where the data is kept.
	Where   string
	closers []func()
	// limit is set for a private Redis.
	limit func(wish int64) (int64, error)
}

// OnClose has Close run closer, before those that were given earlier.
func (s *Storage) OnClose(closer func()) { s.closers = append(s.closers, closer) }

// Close works on storage that opened only in part.
func (s *Storage) Close() {
	for _, closer := range slices.Backward(s.closers) {
		closer()
	}
}

// OpenRedis reaches the Redis that was given, or else starts a private one.
func (s *Storage) OpenRedis(c *config.Config) (redis.UniversalClient, error) {
	url, err := s.findRedis(c)
	if err != nil {
		return nil, err
	}
	client, err := redisurl.Dial(url, redisurl.TLSFiles{CA: c.Store.RedisCAFile, Cert: c.Store.RedisCertFile, Key: c.Store.RedisKeyFile})
	if err != nil {
		return nil, err
	}
	s.OnClose(func() { _ = client.Close() })
	return client, nil
}

func (s *Storage) findRedis(c *config.Config) (url string, err error) {
	folder, err := filepath.Abs(c.Data)
	if err != nil {
		return "", err
	}
	if c.Redis != "" {
		s.Where = "in the Redis that was given"
		return c.Redis, nil
	}
	s.Where = folder
	private, err := localredis.Start(filepath.Join(folder, "redis"))
	if errors.Is(err, localredis.ErrNotInstalled) && c.Demo {
		s.Where = "in memory: nothing will be saved. Install redis-server to keep it."
		private, err = localredis.InMemory()
	}
	if err != nil {
		return "", err
	}
	s.OnClose(private.Stop)
	s.limit = private.Limit
	return private.URL, nil
}

// Open sets DB, and logs the settings of Redis that could lose data.
func (s *Storage) Open(ctx context.Context, c *config.Config, log *zap.Logger) error {
	client, err := s.OpenRedis(c)
	if err != nil {
		return err
	}
	// A restore does not come this way, so a backup of any size goes in.
	if s.limit != nil {
		ceiling, err := s.limit(c.Store.MemoryBytes)
		if err != nil {
			return fmt.Errorf("give the private Redis its ceiling: %w", err)
		}
		if wish := c.Store.MemoryBytes; wish > 0 && ceiling > wish {
			log.Warn("the store has outgrown store.memory_bytes, so it takes only decisions and cancellations", zap.Int64("ceiling", ceiling))
		}
	}
	b, err := bus.Connect(bus.Options{
		URL: c.NATS, Folder: filepath.Join(c.Data, "nats"), Namespace: c.Store.Namespace,
		CAFile: c.Store.NATSCAFile, CertFile: c.Store.NATSCertFile, KeyFile: c.Store.NATSKeyFile,
		CredentialsFile: c.Store.NATSCredentialsFile,
	})
	if err != nil {
		return err
	}
	s.OnClose(b.Close)
	if s.DB, err = store.Open(ctx, client, b, log); err != nil {
		return err
	}
	for _, risk := range s.DB.Risks(ctx) {
		log.Warn(risk)
	}
	return nil
}
