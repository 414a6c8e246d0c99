// Package redisurl turns a URL into a client for one Redis, a Sentinel group or a Cluster.
// It knows nothing of what is kept there.
package redisurl

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
)

// TLSFiles adds a private authority, or a client certificate, to a rediss URL.
type TLSFiles struct{ CA, Cert, Key string }

// A caller waits for these when Redis stops answering, until the store notices. A
// command is never sent twice, since the first may have taken effect.
const (
	// dialTimeout outlasts one lost packet, which TCP sends again after a second.
	dialTimeout = 3 * time.Second
	readTimeout = 3 * time.Second
	noRetries   = -1
	poolSize    = 64
)

type quiet struct{}

func (quiet) Printf(context.Context, string, ...any) {}

func init() { redis.SetLogger(quiet{}) }

// Dial returns a client for one of these, each also with rediss for TLS:
//
//	redis://user:password@host:6379/0
//	unix:///path/to/socket
//	redis+sentinel://:sentinels-password@host:26379?master_name=NAME&addr=host2:26379&password=masters-password
//	redis+cluster://user:password@host:6379?addr=host2:6379
func Dial(address string, files TLSFiles) (redis.UniversalClient, error) {
	scheme, rest, _ := strings.Cut(address, "://")
	scheme, topology, _ := strings.Cut(scheme, "+")
	address = scheme + "://" + rest
	if _, err := url.Parse(address); err != nil || rest == "" {
		// The parser's own message would repeat the password.
		return nil, errors.New("the Redis URL is malformed; write it as redis://host:6379")
	}
	switch topology {
	case "":
		o, err := redis.ParseURL(address)
		if err != nil {
			return nil, err
		}
		o.DialTimeout, o.ReadTimeout = dialTimeout, readTimeout
		o.MaxRetries, o.DialerRetries = noRetries, 1
		o.PoolSize = poolSize
		return secured(o.TLSConfig, files, func() redis.UniversalClient { return redis.NewClient(o) })
	case "sentinel":
		o, err := redis.ParseFailoverURL(address)
		if err != nil {
			return nil, err
		}
		if o.MasterName == "" {
			return nil, errors.New("a Sentinel URL needs ?master_name=NAME")
		}
		o.DialTimeout, o.ReadTimeout = dialTimeout, readTimeout
		o.MaxRetries, o.DialerRetries = noRetries, 1
		o.PoolSize = poolSize
		return secured(o.TLSConfig, files, func() redis.UniversalClient { return redis.NewFailoverClient(o) })
	case "cluster":
		o, err := redis.ParseClusterURL(address)
		if err != nil {
			return nil, err
		}
		// A master that has died redirects nobody, and the client would look for its heir only once a minute.
		o.ClusterStateReloadInterval = 2 * time.Second
		o.DialTimeout, o.ReadTimeout = dialTimeout, readTimeout
		o.MaxRetries, o.DialerRetries = noRetries, 1
		o.PoolSize = poolSize
		return secured(o.TLSConfig, files, func() redis.UniversalClient {
			client := redis.NewClusterClient(o)
			client.AddHook(sendOnce{})
			return client
		})
	}
	return nil, fmt.Errorf("the Redis URL names the topology %q; use redis, redis+sentinel or redis+cluster", topology)
}

func secured(config *tls.Config, files TLSFiles, client func() redis.UniversalClient) (redis.UniversalClient, error) {
	if config == nil {
		if files != (TLSFiles{}) {
			return nil, errors.New("TLS files are set for Redis, but its URL does not start with rediss")
		}
		return client(), nil
	}
	// Sentinel and Cluster lead to other hosts, each with a name of its own.
	config.ServerName = ""
	if files.CA != "" {
		authorities, err := os.ReadFile(files.CA)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, fmt.Errorf("%s holds no PEM certificate", files.CA)
		}
	}
	if files.Cert != "" {
		certificate, err := tls.LoadX509KeyPair(files.Cert, files.Key)
		if err != nil {
			return nil, err
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	return client(), nil
}

// sendOnce stops a Cluster's client from repeating a script whose reply was lost,
// which it does whatever MaxRetries says. It still follows redirections.
type sendOnce struct{}

func (sendOnce) DialHook(next redis.DialHook) redis.DialHook { return next }

func (sendOnce) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

type unrepeatable struct{ *redis.Cmd }

func (unrepeatable) NoRetry() bool { return true }

func (sendOnce) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, command redis.Cmder) error {
		if script, is := command.(*redis.Cmd); is {
			command = unrepeatable{script}
		}
		return next(ctx, command)
	}
}
