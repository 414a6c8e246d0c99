package speed_test

import (
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
	"github.com/avails/avails/internal/testing/storetest"
)

// TestMain doubles as the bare server, so that it has a process of its own like the others.
func TestMain(m *testing.M) {
	if len(os.Args) == 4 && os.Args[1] == "bare" {
		log.Fatal(serveBare(os.Args[2], os.Args[3]))
	}
	e2e.Main(m)
}

func serveBare(address, file string) error {
	reply, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	length := strconv.Itoa(len(reply))
	return http.ListenAndServe(address, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Content-Length", length)
		_, _ = w.Write(reply)
	}))
}

// startBare starts a server that answers everything with the same bytes.
func startBare(b *testing.B, reply string) target {
	address, file := e2e.FreeAddress(b), filepath.Join(b.TempDir(), "reply")
	self, err := os.Executable()
	if err == nil {
		err = os.WriteFile(file, []byte(reply), 0o600)
	}
	if err != nil {
		b.Fatal(err)
	}
	return launch("bare", address, e2e.NewProcess(b, self, "bare", address, file))
}

// startPeer installs ../shared/peer in the user's cache folder, and starts it.
func startPeer(b *testing.B, products string) target {
	cache, err := os.UserCacheDir()
	if err != nil {
		b.Fatal(err)
	}
	folder := filepath.Join(cache, "avails-peer")
	if err := os.MkdirAll(folder, 0o750); err != nil {
		b.Fatal(err)
	}
	for _, name := range []string{"package.json", "peer.mjs"} {
		text, err := os.ReadFile(spectest.Path(b, "peer/"+name))
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), text, 0o600)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	if output, err := exec.Command("npm", "install", "--prefix", folder, "--no-audit", "--no-fund").CombinedOutput(); err != nil {
		b.Fatalf("install the peer: %v\n%s", err, output)
	}
	address := e2e.FreeAddress(b)
	_, port, _ := net.SplitHostPort(address)
	process := e2e.NewProcess(b, "node", filepath.Join(folder, "peer.mjs"), products, port)
	process.Env = []string{"NODE_ENV=production"}
	return launch("peer", address, process)
}

func launch(name, address string, process *e2e.Process) target {
	process.Launch()
	process.Await(func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return target{name: name, url: "http://" + address, token: "any", pid: process.PID()}
}

// generate writes a file of the peer's products.
func generate(b *testing.B, count int) string {
	file := filepath.Join(b.TempDir(), "products.json")
	text, err := exec.Command("node", spectest.Path(b, "peer/products.mjs"), strconv.Itoa(count)).Output()
	if err == nil {
		err = os.WriteFile(file, text, 0o600)
	}
	if err != nil {
		b.Fatalf("generate products with node: %v", err)
	}
	return file
}

// publisher is Avails as `avails init` sets it up, with rate limits that are counted but never reached.
type publisher struct {
	*e2e.Server
	admin, buyer string
}

func startAvails(b *testing.B, flags ...string) publisher {
	storetest.NeedRedis(b)
	s := e2e.Prepare(b, "", flags...)
	admin := e2e.Parse(s.Run("", "init", "--config", "first.yaml", "--json")).S("token")
	settings, err := os.ReadFile(filepath.Join(s.Dir, "first.yaml"))
	if err != nil {
		b.Fatal(err)
	}
	const limits = "limits: {token_rate: 1000000, read_key_rate: 1000000}"
	s.File("settings.yaml", fmt.Sprintf("%s\n%s\n", settings, limits))
	s.Start()
	return publisher{s, admin, e2e.Parse(s.Run(admin, "token", "create", "agency", "--json")).S("token")}
}

// stocked starts Avails on a store that already has the products, as the peer starts on its file.
func stocked(b *testing.B, products string, flags ...string) publisher {
	p := startAvails(b, flags...)
	p.Run(p.admin, "import", products)
	p.Stop()
	p.Start()
	return p
}

func (p publisher) target(name string) target {
	return target{name: name, url: p.URL, token: p.buyer, pid: p.PID()}
}
