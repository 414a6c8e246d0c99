package e2e

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/avails/avails/internal/testing/spectest"
)

// withoutModels returns variables that keep a program from the developer's embedding models, and from the hub. A test
// that wants a model names its folder in the settings, or a stub in HF_ENDPOINT.
func withoutModels(dir string) []string {
	cache := "XDG_CACHE_HOME="
	if runtime.GOOS == "darwin" {
		cache = "HOME="
	}
	return []string{cache + filepath.Join(dir, "cache"), "HF_ENDPOINT=none"}
}

// Models returns the folder of the real embedding models, or skips the test.
func Models(tb testing.TB) string {
	tb.Helper()
	if testing.Short() || raceDetector {
		tb.Skip("runs the real models")
	}
	cache, _ := os.UserCacheDir()
	folder := filepath.Join(cache, "avails", "models")
	if weights, _ := filepath.Glob(filepath.Join(folder, "*", "model.safetensors")); len(weights) == 0 {
		spectest.Missing(tb, "the result of `avails model pull`")
	}
	return folder
}

// Embeddings returns what /readyz says of them.
func (s *Server) Embeddings() string { return s.HTTP("", "/readyz", "").S("embeddings") }
