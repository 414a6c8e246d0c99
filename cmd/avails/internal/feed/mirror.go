package feed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/feedwebhooks/mirror"
	"github.com/avails/avails/internal/inert"
	"github.com/avails/avails/internal/store"
)

type mirrorFlags struct {
	mirror.Config
	listen         string
	once, pollOnly bool
}

// MirrorCommand returns `avails mirror`.
func MirrorCommand() *cobra.Command {
	var f mirrorFlags
	command := remote.Command("mirror FILE", "Keep a JSON file equal to an AdCP seller's wholesale feed", cobra.ExactArgs(1), f.run)
	command.Example = "  avails mirror feed.json --token demo-buyer\n" +
		"  avails mirror feed.json --url https://seller.example --listen :9090 --callback https://buyer.example/feed"
	flags := command.Flags()
	flags.StringVar(&f.Account, "account", "",
		"the account's `ID` (default: the token's only account; with --once or --poll-only, the public feed)")
	flags.StringVar(&f.listen, "listen", "127.0.0.1:0", "the `ADDRESS` on which to take webhooks")
	flags.StringVar(&f.Callback, "callback", "", "the `URL` at which the seller reaches that address (default: the address itself)")
	flags.StringVar(&f.SubscriberID, "subscriber", "mirror", "this mirror's `ID` among the account's subscribers")
	flags.DurationVar(&f.Poll, "poll", time.Minute, "how often to ask whether anything was missed")
	flags.BoolVar(&f.pollOnly, "poll-only", false, "do not subscribe, as is also the case without a token")
	flags.BoolVar(&f.once, "once", false, "write the file and stop")
	command.MarkFlagsMutuallyExclusive("callback", "poll-only", "once")
	return command
}

func (f *mirrorFlags) run(s *remote.Session, args []string) error {
	path := args[0]
	ctx, stop := context.WithCancel(s.Context())
	defer stop()
	f.Seller, f.Token = s.URL, s.Token
	if !strings.Contains(f.Seller, "://") {
		f.Seller = "http://" + f.Seller
	}
	var unwritten error
	f.OnError = func(err error) { s.PrintErrln("avails:", terminal.OneLine(err.Error())) }
	f.OnChange = func(feed mirror.Feed) {
		if err := feed.WriteFile(path); err != nil {
			unwritten = fmt.Errorf("cannot write %s: %w", path, err)
		} else if s.AsJSON {
			fmt.Fprintln(s.OutOrStdout(), inert.JSON(mirrorLine(feed)))
		} else {
			s.Line("%s  %d products, %s scope, version %s", time.Now().Format(time.TimeOnly), len(feed.Products), feed.Scope, feed.Version)
		}
		if f.once || unwritten != nil {
			stop()
		}
	}
	var listener net.Listener
	canSubscribe := f.Token != "" || f.Callback != ""
	if canSubscribe && !f.once && !f.pollOnly {
		var err error
		if listener, err = net.Listen("tcp", f.listen); err != nil {
			return err
		}
		defer listener.Close()
		f.Callback = cmp.Or(f.Callback, "http://"+listener.Addr().String()+"/")
	}
	m, err := mirror.New(f.Config)
	if err != nil {
		return err
	}
	if listener != nil {
		server := &http.Server{Handler: m, ReadTimeout: 30 * time.Second}
		defer server.Close()
		go func() { _ = server.Serve(listener) }()
	}
	if err := m.Run(ctx); err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	return unwritten
}

func mirrorLine(feed mirror.Feed) string {
	return store.Encode(struct {
		Products int    `json:"products"`
		Scope    string `json:"cache_scope"`
		Version  string `json:"wholesale_feed_version"`
	}{len(feed.Products), feed.Scope, feed.Version})
}
