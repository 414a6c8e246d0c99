// Avails is a publisher's sales agent: it answers buyers' briefs in the Ad
// Context Protocol, holds inventory, and keeps mirrors of its feed current.
//
// This package only gathers the commands, each of which is in a package of its subject.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/access"
	"github.com/avails/avails/cmd/avails/internal/backup"
	"github.com/avails/avails/cmd/avails/internal/buyer"
	"github.com/avails/avails/cmd/avails/internal/evaluate"
	"github.com/avails/avails/cmd/avails/internal/feed"
	"github.com/avails/avails/cmd/avails/internal/inventory"
	"github.com/avails/avails/cmd/avails/internal/model"
	"github.com/avails/avails/cmd/avails/internal/orders"
	"github.com/avails/avails/cmd/avails/internal/review"
	"github.com/avails/avails/cmd/avails/internal/serve"
	"github.com/avails/avails/cmd/avails/internal/settings"
	"github.com/avails/avails/cmd/avails/internal/terminal"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	if err := rootCommand(version()).ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "avails:", terminal.Printable(err.Error()))
		os.Exit(1)
	}
}

func rootCommand(version string) *cobra.Command {
	root := &cobra.Command{
		Use: "avails", Short: "A publisher's sales agent for the Ad Context Protocol", Version: version,
		SilenceUsage: true, SilenceErrors: true,
	}
	root.AddCommand(
		serve.Command(version), settings.InitCommand(), model.Command(), backup.Command(), backup.RestoreCommand(),
		access.TokenCommand(), access.KeyCommand(), access.AccountCommand(),
		inventory.ImportCommand(), inventory.ExportCommand(), inventory.ProductCommand(), inventory.PriceCommand(),
		buyer.BriefCommand(), buyer.CallCommand(), evaluate.Command(version),
		review.Command(), orders.Command(), feed.SubscribersCommand(), feed.MirrorCommand(),
	)
	return root
}

// version is the module's, which Go takes from the tag or commit that was built.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "v0.0.0-devel"
}
