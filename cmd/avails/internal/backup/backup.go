// Package backup has the commands that save a store to a file and fill one from it. It knows nothing of what the store holds.
package backup

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/cmd/avails/internal/settings"
	"github.com/avails/avails/cmd/avails/internal/storage"
	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/localredis"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/store/backupfile"
)

// Command returns `avails backup`.
func Command() *cobra.Command {
	return remote.Command("backup FILE", "Save a running deployment's whole store, as of one moment", cobra.ExactArgs(1), save)
}

func save(s *remote.Session, args []string) error {
	var heading backupfile.Heading
	err := remote.ReplaceFile(args[0], func(file io.Writer) (err error) {
		heading, err = download(s, file)
		return err
	})
	if err != nil {
		return err
	}
	if s.AsJSON {
		return s.PrintJSON(heading)
	}
	s.Line("Saved the store as of %s in %s. It holds signing keys and buyers' webhook secrets: keep it private.",
		terminal.When(heading.Taken), args[0])
	return nil
}

// download checks the backup as it passes.
func download(s *remote.Session, file io.Writer) (backupfile.Heading, error) {
	body, err := s.Do(s.Context(), http.MethodGet, "/admin/backup", "", nil)
	if err != nil {
		return backupfile.Heading{}, err
	}
	defer body.Close()
	heading, err := store.CheckBackup(io.TeeReader(body, file))
	if errors.Is(err, backupfile.ErrDamaged) {
		err = errors.New("the backup was cut short, so nothing was saved; check the free space here and the server's log, and run it again")
	}
	return heading, err
}

// RestoreCommand returns `avails restore`.
func RestoreCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "restore FILE", Short: "Fill an empty store from a backup", Args: cobra.ExactArgs(1),
		Long: "Fill an empty store from a backup. It finds the store as serve does, and needs no running server.",
		RunE: restore,
	}
	settings.AddFlagsShowing(command.Flags(), "config", "demo", "data", "redis")
	return command
}

func restore(command *cobra.Command, args []string) error {
	c, err := settings.Read(command.Flags())
	if err != nil {
		return err
	}
	// The demo's Redis in memory would forget it at once.
	if _, err := localredis.Program(); err != nil && c.Redis == "" {
		return err
	}
	file, err := os.Open(args[0])
	if err != nil {
		return err
	}
	defer file.Close()
	var s storage.Storage
	defer s.Close()
	client, err := s.OpenRedis(c)
	if err != nil {
		return err
	}
	heading, err := store.Restore(command.Context(), client, c.Store.Namespace, file, curation.Migration())
	if errors.Is(err, store.ErrNotEmpty) {
		return fmt.Errorf("%w, so nothing was changed; restore into a new --data folder, an empty Redis, or another store.namespace", err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	fmt.Fprintf(command.OutOrStdout(), "Restored the store as of %s. Start avails serve with the same settings.\n",
		terminal.When(heading.Taken))
	return nil
}
