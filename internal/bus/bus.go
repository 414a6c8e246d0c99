// Package bus connects to NATS, or runs it in the process. Nothing on the bus is the truth: a lost message
// delays something that Redis still knows of. It knows nothing of what a topic or a stream means.
package bus

import (
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Options says which NATS to use.
type Options struct {
	// URL lists servers, separated by commas. Empty runs one in the process.
	URL string
	// Folder is where an embedded server may write.
	Folder string
	// Namespace keeps deployments that share a NATS apart.
	Namespace string

	CAFile, CertFile, KeyFile, CredentialsFile string
}

// Bus is a connection that survives outages.
type Bus struct {
	conn      *nats.Conn
	streams   jetstream.JetStream
	embedded  *server.Server
	namespace string
}

// Connect fails if NATS cannot be reached now, since that is most often a wrong
// address or password. Later outages are ridden out.
func Connect(o Options) (*Bus, error) {
	b := &Bus{namespace: o.Namespace}
	options := []nats.Option{
		nats.Name("avails"), nats.MaxReconnects(-1), nats.ReconnectWait(250 * time.Millisecond),
		nats.PingInterval(5 * time.Second),
		// What was said during an outage is stale by its end.
		nats.ReconnectBufSize(-1),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}
	if o.CAFile != "" {
		options = append(options, nats.RootCAs(o.CAFile))
	}
	if o.CertFile != "" {
		options = append(options, nats.ClientCert(o.CertFile, o.KeyFile))
	}
	if o.CredentialsFile != "" {
		options = append(options, nats.UserCredentials(o.CredentialsFile))
	}
	var err error
	if o.URL == "" {
		if b.embedded, err = embed(o.Folder); err != nil {
			return nil, fmt.Errorf("start the embedded NATS: %w", err)
		}
		options = append(options, nats.InProcessServer(b.embedded))
	}
	if b.conn, err = nats.Connect(o.URL, options...); err == nil {
		b.streams, err = jetstream.New(b.conn, jetstream.WithPublishAsyncTimeout(2*time.Second))
	}
	if err != nil {
		b.Close()
		if _, malformed := errors.AsType[*url.Error](err); malformed {
			// The parser's own message would repeat the password.
			return nil, errors.New("the NATS URL is malformed; write it as nats://host:4222")
		}
		return nil, fmt.Errorf("connect to NATS: %w", err)
	}
	return b, nil
}

func embed(folder string) (*server.Server, error) {
	s, err := server.NewServer(&server.Options{JetStream: true, StoreDir: folder, DontListen: true, NoSigs: true, NoLog: true})
	if err != nil {
		return nil, err
	}
	s.Start()
	if !s.ReadyForConnections(10 * time.Second) {
		s.Shutdown()
		return nil, errors.New("it was not ready in 10 s; check that the data folder is writable")
	}
	return s, nil
}

// Close ends the connection, and an embedded server.
func (b *Bus) Close() {
	if b.conn != nil {
		b.conn.Close()
	}
	if b.embedded != nil {
		b.embedded.Shutdown()
		b.embedded.WaitForShutdown()
	}
}

// Connected reports whether NATS is reachable.
func (b *Bus) Connected() bool { return b.conn.IsConnected() }

// JetStream returns the streams' API.
func (b *Bus) JetStream() jetstream.JetStream { return b.streams }

// Namespace returns the word that starts every subject and stream name.
func (b *Bus) Namespace() string { return b.namespace }

// Announce tells every replica that something changed. Listeners also poll, so
// a failure needs no handling.
func (b *Bus) Announce(topic string) { _ = b.conn.Publish(b.namespace+".news."+topic, nil) }

// Listen signals after each announcement of topic, merging those that come
// faster than they are read. Call stop when done.
func (b *Bus) Listen(topic string) (signal <-chan struct{}, stop func()) {
	news := make(chan struct{}, 1)
	subscription, err := b.conn.Subscribe(b.namespace+".news."+topic, func(*nats.Msg) {
		select {
		case news <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return news, func() {}
	}
	return news, func() { _ = subscription.Unsubscribe() }
}
