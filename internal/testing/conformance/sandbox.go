package main

import (
	"bytes"
	"context"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// sandbox is `avails serve --demo --sandbox` behind a TLS proxy, as in production:
// AdCP lets an agent publish its signing keys only over HTTPS.
type sandbox struct {
	url, certificate string
	stop             func()
}

func startSandbox(ctx context.Context, binary, folder string) (*sandbox, error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	behind := &url.URL{Scheme: "http", Host: free.Addr().String()}
	proxy := httputil.NewSingleHostReverseProxy(behind)
	front := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// The server closes a request's body once the answer starts. If the proxy is still
		// reading it then, as on a busy machine, it drops the connection and cuts the answer short.
		body, err := io.ReadAll(r.Body)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		proxy.ServeHTTP(w, r)
	}))

	ctx, end := context.WithCancel(ctx)
	server := exec.CommandContext(ctx, binary, "serve", "--demo", "--sandbox", "--listen", behind.Host,
		"--public-url", front.URL, "--data", filepath.Join(folder, "data"))
	// The operator's own settings, such as a real Redis, must not reach a sandbox.
	server.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "AVAILS_") })
	// Nor must an embedding model that happens to be in the user's cache folder.
	settings := filepath.Join(folder, "settings.yaml")
	server.Env = append(server.Env, "AVAILS_CONFIG="+settings)
	server.Cancel, server.WaitDelay, server.Stderr = func() error { return server.Process.Signal(os.Interrupt) }, 10*time.Second, os.Stderr
	s := &sandbox{url: front.URL, certificate: filepath.Join(folder, "certificate.pem"), stop: func() {
		front.Close()
		end()
		_ = server.Wait()
	}}
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: front.Certificate().Raw})
	if err = errors.Join(
		free.Close(),
		os.MkdirAll(folder, 0o700),
		os.WriteFile(s.certificate, certificate, 0o600),
		os.WriteFile(settings, []byte("curation: {embeddings: {disabled: true}}"), 0o600),
		server.Start(),
	); err == nil {
		err = awaitReady(ctx, behind.String())
	}
	if err != nil {
		s.stop()
	}
	return s, err
}

func awaitReady(ctx context.Context, base string) error {
	const limit = 2 * time.Minute
	client := http.Client{Timeout: 5 * time.Second}
	for deadline := time.Now().Add(limit); ctx.Err() == nil && time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if response, err := client.Get(base + "/readyz"); err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK {
			return nil
		}
	}
	return fmt.Errorf("the sandbox was not ready within %s", limit)
}
