// Avails is a publisher's sales agent: it answers buyers' briefs in the Ad
// Context Protocol, holds inventory, and keeps mirrors of its feed current.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	root := &cobra.Command{
		Use: "avails", Short: "A publisher's sales agent for the Ad Context Protocol", Version: version(),
		SilenceUsage: true, SilenceErrors: true,
	}
	root.AddCommand(
		serveCommand(), initCommand(), tokenCommand(), keyCommand(), accountCommand(),
		importCommand(), exportCommand(), productCommand(), priceCommand(), subscribersCommand(), mirrorCommand(),
		briefCommand(), callCommand(), reviewCommand(), ordersCommand(), backupCommand(), restoreCommand(),
		modelCommand(), evaluateCommand(),
	)
	if err := root.ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "avails:", printable(err.Error(), true))
		os.Exit(1)
	}
}

// version is the module's, which Go takes from the tag or commit that was built.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "v0.0.0-devel"
}

// group is a command that only holds others. Unlike cobra's own, it fails on an unknown one.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	command := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(c *cobra.Command, _ []string) error { return c.Help() }}
	command.AddCommand(commands...)
	return command
}
