// Package serve runs the agent as a process: its listener, its log, its greeting and its drain. It knows no skill.
package serve

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"runtime/pprof"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/avails/avails/agent"
	"github.com/avails/avails/cmd/avails/internal/settings"
	"github.com/avails/avails/cmd/avails/internal/storage"
	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/inert"
)

// drainLimit leaves time for the workers' own drain inside Kubernetes' 30 s.
const drainLimit = 20 * time.Second

// Command returns `avails serve`.
func Command(version string) *cobra.Command {
	command := &cobra.Command{
		Use: "serve", Short: "Run the sales agent", Args: cobra.NoArgs,
		Long: "Run the sales agent. Each flag has a variable too: AVAILS_LISTEN, AVAILS_PUBLIC_URL and so on.",
		RunE: func(command *cobra.Command, _ []string) error {
			c, err := settings.Read(command.Flags())
			if err != nil {
				return err
			}
			err = serve(command.Context(), c, version, command.OutOrStdout())
			if command.Context().Err() == nil {
				return err
			}
			// Whatever a signal cut short is no failure.
			return nil
		},
	}
	settings.AddFlags(command.Flags())
	return command
}

func serve(ctx context.Context, c *config.Config, version string, out io.Writer) error {
	if os.Getenv("GOGC") == "" {
		go paceCollector(ctx)
	}
	log := NewLog(c.LogLevel)
	listener, err := net.Listen("tcp", c.Listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	defer listener.Close()
	if c.PublicURL == "" {
		c.PublicURL = localURL(listener.Addr().(*net.TCPAddr))
	}
	var s storage.Storage
	defer s.Close()
	if err := s.Open(ctx, c, log); err != nil {
		return err
	}
	sales, err := agent.Open(ctx, s.DB, c, version)
	if err != nil {
		return err
	}
	handler, err := sales.Handler(ctx)
	if err != nil {
		return err
	}

	// The workers stop last, since a request that is draining may be waiting for one.
	background, stop := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	running.Go(func() { sales.Run(background) })

	server := &http.Server{
		Handler: handler, ErrorLog: zap.NewStdLog(log), MaxHeaderBytes: 64 << 10,
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30*time.Second + c.Tasks.SyncWindow,
		WriteTimeout: 45*time.Second + c.Tasks.SyncWindow, IdleTimeout: 2 * time.Minute,
	}
	failed := make(chan error, 1)
	// Whatever a connection starts inherits the label, which sets it apart from the workers in a profile.
	go pprof.Do(background, pprof.Labels("part", "http"), func(context.Context) { failed <- server.Serve(listener) })
	greet(out, c, version, listener.Addr(), s.Where)
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	log.Info("draining")
	draining, cancel := context.WithTimeout(background, drainLimit)
	defer cancel()
	if server.Shutdown(draining) != nil {
		return server.Close()
	}
	return nil
}

func localURL(address *net.TCPAddr) string {
	if address.IP.IsUnspecified() {
		return "http://localhost:" + strconv.Itoa(address.Port)
	}
	return "http://" + address.String()
}

// NewLog writes JSON lines, and samples a message that floods.
func NewLog(level string) *zap.Logger {
	threshold, _ := zapcore.ParseLevel(level)
	format := zap.NewProductionEncoderConfig()
	format.EncodeTime = zapcore.ISO8601TimeEncoder
	core := zapcore.NewCore(zapcore.NewJSONEncoder(format), zapcore.Lock(zapcore.AddSync(logWriter{os.Stderr})), threshold)
	return zap.New(zapcore.NewSamplerWithOptions(core, time.Second, 20, 500))
}

// logWriter escapes what the encoder leaves raw of a caller's words. It is given whole lines.
type logWriter struct{ out io.Writer }

func (w logWriter) Write(line []byte) (int, error) {
	_, err := io.WriteString(w.out, inert.JSON(string(line)))
	return len(line), err
}

// doors are the routes that the greeting names.
var doors = []struct{ name, route string }{
	{"Agent card", "/.well-known/agent-card.json"},
	{"A2A", "/a2a"},
	{"MCP", "/mcp"},
	{"UCP", "/.well-known/ucp"},
	{"Console", "/console"},
}

func greet(out io.Writer, c *config.Config, version string, address net.Addr, where string) {
	fmt.Fprintf(out, "Avails %s is listening on %s, for %s (role %s)\n\n", version, address, c.Publisher.Name, c.Role)
	if c.Role != config.RoleWorker {
		for _, door := range doors {
			fmt.Fprintf(out, "  %-11s %s%s\n", door.name, c.PublicURL, door.route)
		}
	}
	fmt.Fprintf(out, "  %-11s %s\n", "Data", where)
	if !c.Demo || c.Role == config.RoleWorker {
		return
	}
	fmt.Fprint(out, "\nDemo tokens\n")
	for _, user := range demo.Users() {
		fmt.Fprintf(out, "  %-14s %s\n", user.Token, user.About)
	}
	program := os.Args[0]
	if strings.Contains(program, "go-build") {
		program = "go run ./cmd/avails"
	}
	const brief = "Podcast and CTV ads for running shoes in the US, $50K"
	fmt.Fprintf(out, "\nTry\n  %s brief --url %s --token demo-buyer '%s'\n\n", program, c.PublicURL, brief)
}
