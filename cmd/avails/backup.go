package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"

	"github.com/spf13/cobra"

	"github.com/avails/avails/internal/localredis"
	"github.com/avails/avails/internal/store"
)

func backupCommand() *cobra.Command {
	return remote("backup FILE", "Save a running deployment's whole store, as of one moment", cobra.ExactArgs(1), func(s *session, args []string) error {
		var heading store.BackupHeading
		if err := replaceFile(args[0], func(file io.Writer) error {
			body, err := s.Do(s.Context(), http.MethodGet, "/admin/backup", "", nil)
			if err != nil {
				return err
			}
			defer body.Close()
			if heading, err = store.CheckBackup(io.TeeReader(body, file)); errors.Is(err, store.ErrDamaged) {
				return errors.New("the backup was cut short, so nothing was saved; check the free space here and the server's log, and run it again")
			}
			return err
		}); err != nil {
			return err
		}
		if s.asJSON {
			return printJSON(s.Command, heading)
		}
		s.line("Saved the store as of %s in %s. It holds signing keys and buyers' webhook secrets: keep it private.", when(heading.Taken), args[0])
		return nil
	})
}

func restoreCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "restore FILE", Short: "Fill an empty store from a backup", Args: cobra.ExactArgs(1),
		Long: "Fill an empty store from a backup. It finds the store as serve does, and needs no running server.",
		RunE: func(command *cobra.Command, args []string) error {
			c, err := readSettings(command.Flags())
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
			var s storage
			defer s.close()
			client, err := s.openRedis(c)
			if err != nil {
				return err
			}
			heading, err := store.Restore(command.Context(), client, c.Store.Namespace, file)
			if errors.Is(err, store.ErrNotEmpty) {
				return fmt.Errorf("%w, so nothing was changed; restore into a new --data folder, an empty Redis, or another store.namespace", err)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			fmt.Fprintf(command.OutOrStdout(), "Restored the store as of %s. Start avails serve with the same settings.\n", when(heading.Taken))
			return nil
		},
	}
	addSettingsFlags(command.Flags())
	for _, unused := range []string{"sandbox", "pull-model", "listen", "public-url", "nats", "role"} {
		_ = command.Flags().MarkHidden(unused)
	}
	return command
}
