// Package outbound makes every HTTP call that leaves Avails. For a URL that a caller supplied it insists on
// HTTPS and a public address, connects to the very address that it checked, and follows no redirect. It knows
// nothing of what a request means.
package outbound

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"maps"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"time"
)

// These errors are safe to show a caller. No other detail of a failed call is,
// since it would tell them about the publisher's network.
var (
	ErrURL         = errors.New("must be an https URL with a host, and no user name or password")
	ErrAddress     = errors.New("must lead to a public address over https")
	ErrLoopback    = errors.New("must lead to this machine, the only one that the demo calls")
	ErrUnreachable = errors.New("could not be reached")
	ErrTooLarge    = errors.New("answered with too much")
)

// Options says where a Client may go.
type Options struct {
	// Trusted is for the operator's own endpoints, which may be anywhere.
	Trusted bool
	// LoopbackOnly is the demo's rule. It wins over the others.
	LoopbackOnly bool
	// Allow lists private networks that are let through.
	Allow []netip.Prefix
	// Timeout caps a whole call. 0 leaves that to the context.
	Timeout time.Duration

	// Tests replace these.
	Resolve func(ctx context.Context, host string) ([]netip.Addr, error)
	Dial    func(ctx context.Context, network, address string) (net.Conn, error)
	TLS     *tls.Config
}

// Client is safe for concurrent use.
type Client struct {
	options Options
	schemes map[string]punctual
}

// New returns a client. It uses no proxy, which would hide the address.
func New(o Options) *Client {
	if o.Resolve == nil {
		o.Resolve = func(ctx context.Context, host string) ([]netip.Addr, error) {
			return net.DefaultResolver.LookupNetIP(ctx, "ip", host)
		}
	}
	if o.Dial == nil {
		o.Dial = (&net.Dialer{Timeout: 5 * time.Second}).DialContext
	}
	c := &Client{options: o, schemes: map[string]punctual{}}
	for _, scheme := range []string{"http", "https"} {
		c.schemes[scheme] = punctual{&http.Transport{
			DialContext: func(ctx context.Context, _, address string) (net.Conn, error) {
				return c.dial(ctx, address, scheme == "https")
			},
			TLSClientConfig: o.TLS, TLSHandshakeTimeout: 5 * time.Second, MaxResponseHeaderBytes: 64 << 10,
			MaxIdleConns: 512, MaxIdleConnsPerHost: 128, IdleConnTimeout: 30 * time.Second,
		}}
	}
	return c
}

// punctual drops an answer to a call that was given up. Hanging up wakes a stuck
// handler, and over TLS its empty 200 can still arrive: that is no delivery.
type punctual struct{ *http.Transport }

func (p punctual) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := p.Transport.RoundTrip(request)
	if late := request.Context().Err(); err == nil && late != nil {
		_ = response.Body.Close()
		return nil, late
	}
	return response, err
}

// Close drops idle connections.
func (c *Client) Close() {
	for _, transport := range c.schemes {
		transport.CloseIdleConnections()
	}
}

// Check judges a URL by its text alone, for one that will not be called yet.
func (c *Client) Check(address string) error {
	_, err := c.parse(address)
	return err
}

func (c *Client) parse(address string) (*url.URL, error) {
	o := c.options
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || len(address) > 2048 {
		return nil, ErrURL
	}
	knownScheme := c.schemes[u.Scheme].Transport != nil
	if !knownScheme || u.User != nil && !o.Trusted {
		return nil, ErrURL
	}
	mayBePlain := o.Trusted || o.LoopbackOnly || len(o.Allow) > 0
	if u.Scheme == "http" && !mayBePlain {
		return nil, ErrURL
	}
	if _, err := netip.ParseAddr(u.Hostname()); err == nil || u.Scheme == "http" && o.LoopbackOnly {
		// Neither case looks anything up.
		if _, err := c.addresses(context.Background(), u.Hostname(), u.Scheme == "https"); err != nil {
			return nil, err
		}
	}
	return u, nil
}

// Callable is Check, and also looks at where the host's name leads now.
func (c *Client) Callable(ctx context.Context, address string) error {
	u, err := c.parse(address)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	_, err = c.addresses(ctx, u.Hostname(), u.Scheme == "https")
	return err
}

// addresses refuses a host if any one of its addresses is not allowed. A name
// that does not exist gets the same refusal, so private names cannot be probed.
func (c *Client) addresses(ctx context.Context, host string, secure bool) ([]netip.Addr, error) {
	refusal := ErrAddress
	if c.options.LoopbackOnly {
		refusal = ErrLoopback
	}
	var found []netip.Addr
	switch literal, err := netip.ParseAddr(host); {
	case err == nil:
		found = []netip.Addr{literal}
	case host == "localhost":
		found = []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1}), netip.IPv6Loopback()}
	case !c.options.LoopbackOnly:
		found, _ = c.options.Resolve(ctx, host)
	}
	for _, address := range found {
		if !c.options.allows(address, secure) {
			return nil, refusal
		}
	}
	if len(found) == 0 {
		return nil, refusal
	}
	return found, nil
}

func (c *Client) dial(ctx context.Context, hostPort string, secure bool) (conn net.Conn, err error) {
	host, port, err := net.SplitHostPort(hostPort)
	if err != nil {
		return nil, err
	}
	addresses, err := c.addresses(ctx, host, secure)
	for _, address := range addresses {
		if conn, err = c.options.Dial(ctx, "tcp", net.JoinHostPort(address.Unmap().String(), port)); err == nil {
			break
		}
	}
	return conn, err
}

// Request is one call. With a Body it is a POST.
type Request struct {
	URL    string
	Header http.Header
	Body   []byte
	// MaxBytes caps the answer's body. With 0 the body is not wanted.
	MaxBytes int64
}

// Response is an answer of any status.
type Response struct {
	Status int
	Header http.Header
	Body   []byte
}

// OK reports whether the status is 2xx.
func (r Response) OK() bool { return r.Status/100 == 2 }

// Do makes a call. Its error is always one of this package's.
func (c *Client) Do(ctx context.Context, r Request) (Response, error) {
	u, err := c.parse(r.URL)
	if err != nil {
		return Response{}, err
	}
	if c.options.Timeout > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, c.options.Timeout)
		defer cancel()
	}
	method := http.MethodGet
	if r.Body != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(ctx, method, r.URL, bytes.NewReader(r.Body))
	if err != nil {
		return Response{}, ErrURL
	}
	maps.Copy(request.Header, r.Header)
	request.Header.Set("User-Agent", "Avails")
	client := http.Client{Transport: c.schemes[u.Scheme], CheckRedirect: noRedirect}
	answer, err := client.Do(request)
	if err != nil {
		return Response{}, ErrUnreachable
	}
	defer answer.Body.Close()
	response := Response{Status: answer.StatusCode, Header: answer.Header}
	if r.MaxBytes == 0 {
		// Reading a short body to its end keeps the connection usable.
		_, _ = io.CopyN(io.Discard, answer.Body, 4<<10)
		return response, nil
	}
	// A body that ends because the call was given up may be only a part.
	if response.Body, err = io.ReadAll(io.LimitReader(answer.Body, r.MaxBytes+1)); err != nil || ctx.Err() != nil {
		return Response{}, ErrUnreachable
	}
	if int64(len(response.Body)) > r.MaxBytes {
		return Response{}, ErrTooLarge
	}
	return response, nil
}

func noRedirect(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

// HTTP returns the same guard as a standard client, for libraries that need one.
// It adds header to each request and caps each body. Show a caller none of its errors.
func (c *Client) HTTP(header http.Header, maxBytes int64) *http.Client {
	return &http.Client{Transport: guarded{c, header, maxBytes}, CheckRedirect: noRedirect, Timeout: c.options.Timeout}
}

type guarded struct {
	client   *Client
	header   http.Header
	maxBytes int64
}

func (g guarded) RoundTrip(request *http.Request) (*http.Response, error) {
	u, err := g.client.parse(request.URL.String())
	if err != nil {
		return nil, err
	}
	request = request.Clone(request.Context())
	maps.Copy(request.Header, g.header)
	response, err := g.client.schemes[u.Scheme].RoundTrip(request)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, g.maxBytes)
	}
	return response, err
}
