package e2e

import (
	"net"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/avails/avails/internal/testing/spectest"
)

// Llama starts llama.cpp's server on loopback with a small instruct model, and returns its URL, or skips the test.
func Llama(tb testing.TB, flags ...string) string {
	tb.Helper()
	if testing.Short() || raceDetector {
		tb.Skip("runs a real language model")
	}
	folder := os.Getenv("AVAILS_LLAMA")
	if folder == "" {
		spectest.Missing(tb, "a folder with bin/llama-server and model.gguf, named by AVAILS_LLAMA,")
	}
	address := FreeAddress(tb)
	host, port, _ := net.SplitHostPort(address)
	args := []string{filepath.Join(folder, "bin", "llama-server"), "--model", filepath.Join(folder, "model.gguf")}
	args = append(args, "--host", host, "--port", port)
	// One thread, since more spin for each other on a machine that is busy with other tests.
	args = append(args, "--threads", "1", "--parallel", "1", "--temp", "0", "--no-warmup")
	server := NewProcess(tb, append(args, flags...)...)
	server.Launch()
	server.Await(func() bool {
		response, err := httpClient.Get("http://" + address + "/health")
		if err != nil {
			return false
		}
		defer response.Body.Close()
		return response.StatusCode == http.StatusOK
	})
	return "http://" + address + "/v1"
}
