package settings

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"text/template"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/internal/bearer"
	"github.com/avails/avails/internal/config"
)

// InitCommand returns `avails init`.
func InitCommand() *cobra.Command {
	var values struct{ Name, Domain, TokenSHA256 string }
	var path string
	var asJSON bool
	command := &cobra.Command{
		Use: "init", Short: "Write a config file and the first admin token", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			token := bearer.New()
			values.TokenSHA256 = bearer.Digest(token)
			var text bytes.Buffer
			if err := template.Must(template.New("").Parse(config.Example)).Execute(&text, values); err != nil {
				return err
			}
			check := config.Default()
			if err := errors.Join(check.Read(text.Bytes()), check.Finish()); err != nil {
				return err
			}
			if err := writeNew(path, text.Bytes()); err != nil {
				return err
			}
			if asJSON {
				return terminal.JSON(command.OutOrStdout(), struct {
					Config string `json:"config"`
					Token  string `json:"token"`
				}{path, token})
			}
			const told = "Wrote %s. This admin token is shown once:\n\n  export AVAILS_TOKEN=%s\n\nStart with: avails serve --config %[1]s\n"
			fmt.Fprintf(command.OutOrStdout(), told, path, token)
			return nil
		},
	}
	command.Flags().StringVar(&path, "config", cmp.Or(os.Getenv("AVAILS_CONFIG"), defaultConfigFile), "`FILE` to write")
	command.Flags().StringVar(&values.Name, "name", "My Publisher", "the publisher's `NAME`")
	command.Flags().StringVar(&values.Domain, "domain", "publisher.example", "the publisher's `DOMAIN`")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

// writeNew makes a private file, and never replaces one.
func writeNew(path string, content []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already; move it, or name another file", path)
	}
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Close())
}
