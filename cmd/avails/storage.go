package main

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/redis/go-redis/v9"
	"go.uber.org/zap"

	"github.com/avails/avails/internal/bus"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/localredis"
	"github.com/avails/avails/internal/store"
)

// storage is Redis and NATS, started or reached.
type storage struct {
	db *store.DB
	// where tells the operator where the data is kept.
	where   string
	closers []func()
}

// close works on storage that opened only in part.
func (s *storage) close() {
	for _, closer := range slices.Backward(s.closers) {
		closer()
	}
}

func (s *storage) openRedis(c *config.Config) (redis.UniversalClient, error) {
	folder, err := filepath.Abs(c.Data)
	if err != nil {
		return nil, err
	}
	url := c.Redis
	if s.where = "in the Redis that was given"; url == "" {
		private, err := localredis.Start(filepath.Join(folder, "redis"))
		if s.where = folder; errors.Is(err, localredis.ErrNotInstalled) && c.Demo {
			private, err = localredis.InMemory()
			s.where = "in memory: nothing will be saved. Install redis-server to keep it."
		}
		if err != nil {
			return nil, err
		}
		url, s.closers = private.URL, append(s.closers, private.Stop)
	}
	client, err := store.Dial(url, store.TLSFiles{CA: c.Store.RedisCAFile, Cert: c.Store.RedisCertFile, Key: c.Store.RedisKeyFile})
	if err != nil {
		return nil, err
	}
	s.closers = append(s.closers, func() { _ = client.Close() })
	return client, nil
}

func (s *storage) open(ctx context.Context, c *config.Config, log *zap.Logger) error {
	client, err := s.openRedis(c)
	if err != nil {
		return err
	}
	b, err := bus.Connect(bus.Options{
		URL: c.NATS, Folder: filepath.Join(c.Data, "nats"), Namespace: c.Store.Namespace,
		CAFile: c.Store.NATSCAFile, CertFile: c.Store.NATSCertFile, KeyFile: c.Store.NATSKeyFile, CredentialsFile: c.Store.NATSCredentialsFile,
	})
	if err != nil {
		return err
	}
	s.closers = append(s.closers, b.Close)
	if s.db, err = store.Open(ctx, client, b, log); err != nil {
		return err
	}
	for _, risk := range s.db.Risks(ctx) {
		log.Warn(risk)
	}
	return nil
}
