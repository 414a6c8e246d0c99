package evaluate

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/agent"
	"github.com/avails/avails/cmd/avails/internal/inventory"
	"github.com/avails/avails/cmd/avails/internal/model"
	"github.com/avails/avails/cmd/avails/internal/serve"
	"github.com/avails/avails/cmd/avails/internal/settings"
	"github.com/avails/avails/cmd/avails/internal/storage"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/bearer"
	"github.com/avails/avails/internal/client"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/localredis"
	"github.com/avails/avails/internal/scoring"
)

// onThrowAway scores a folder on an agent in this process, which holds the folder's inventory.
func (e *evaluation) onThrowAway(folder *scoring.Folder) error {
	if folder.Inventory == "" {
		return fmt.Errorf("%s has no inventory.json; write one with `avails export`, or name a server with --url and --token", folder.Path)
	}
	own, err := settings.Read(e.Flags())
	if err != nil {
		return err
	}
	embeddings := own.Curation.Embeddings
	runsModels := !embeddings.Disabled && embeddings.URL == ""
	if embeddings.Pull && runsModels {
		if _, err := curation.PullModels(e.Context(), embeddings.Folder, model.ShowProgress(e.ErrOrStderr())); err != nil {
			return err
		}
	}
	var s storage.Storage
	defer s.Close()
	admin, err := startThrowAway(e.Context(), &s, trialSettings(own), e.version)
	if err != nil {
		return err
	}
	if err := e.stock(admin, folder.Inventory); err != nil {
		return err
	}
	buyer, err := newBuyer(e.Context(), admin)
	if err != nil {
		return err
	}
	return e.score(folder, buyer, folder.Inventory)
}

// trialSettings takes from a publisher's settings only those that shape an answer. Its stores, webhooks,
// live sources and review rules stay behind, so that nothing of the deployment is touched and nobody is told.
func trialSettings(own *config.Config) *config.Config {
	c := config.Default()
	c.Publisher, c.ProductDefaults, c.Curation = own.Publisher, own.ProductDefaults, own.Curation
	c.Curation.LiveSources = nil
	c.Curation.Embeddings.Pull = false
	c.Limits.BriefBytes, c.Limits.ImportBytes = own.Limits.BriefBytes, own.Limits.ImportBytes
	c.Limits.TokenRate = 0
	return &c
}

// startThrowAway serves an empty store on loopback until s is closed, and returns a client for its admin.
func startThrowAway(ctx context.Context, s *storage.Storage, c *config.Config, version string) (admin client.Client, err error) {
	if c.Data, err = os.MkdirTemp("", "avails-evaluate"); err != nil {
		return admin, err
	}
	s.OnClose(func() { _ = os.RemoveAll(c.Data) })
	redis, err := localredis.InMemory()
	if err != nil {
		return admin, err
	}
	s.OnClose(redis.Stop)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return admin, err
	}
	s.OnClose(func() { _ = listener.Close() })

	admin = client.Client{URL: "http://" + listener.Addr().String(), Token: rand.Text()}
	c.Redis = redis.URL
	c.PublicURL = admin.URL
	c.AdminTokenSHA256 = bearer.Digest(admin.Token)
	if err := s.Open(ctx, c, serve.NewLog("warn")); err != nil {
		return admin, err
	}
	sales, err := agent.Open(ctx, s.DB, c, version)
	if err != nil {
		return admin, err
	}
	handler, err := sales.Handler(ctx)
	if err != nil {
		return admin, err
	}
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	background, stop := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	running.Go(func() { sales.Run(background) })
	running.Go(func() { _ = server.Serve(listener) })
	s.OnClose(func() {
		_ = server.Close()
		stop()
		running.Wait()
	})
	return admin, nil
}

func (e *evaluation) stock(admin client.Client, path string) error {
	report, err := inventory.Import(e.Context(), admin, []string{path}, curation.ImportOptions{}, io.Discard)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if len(report.Problems) > 0 {
		return fmt.Errorf("%s cannot be loaded:\n  %s", path, strings.Join(report.Problems, "\n  "))
	}
	return nil
}

func newBuyer(ctx context.Context, admin client.Client) (client.Client, error) {
	request := struct {
		Principal string `json:"principal"`
		Role      string `json:"role"`
	}{"evaluate", "buyer"}
	reply, err := admin.Call(ctx, "", "admin_create_token", request)
	if err != nil {
		return client.Client{}, err
	}
	if reply.Error != nil {
		return client.Client{}, reply.Error
	}
	var created struct {
		Secret string `json:"token"`
	}
	err = json.Unmarshal(reply.Payload, &created)
	return client.Client{URL: admin.URL, Token: created.Secret}, err
}
