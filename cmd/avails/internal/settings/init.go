package settings

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"text/template"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/internal/config"
)

// TokenDigest returns a token as admin_token_sha256 takes it.
func TokenDigest(token string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(token))) }

// InitCommand returns `avails init`.
func InitCommand() *cobra.Command {
	var values struct{ Name, Domain, TokenSHA256 string }
	var path string
	var asJSON bool
	command := &cobra.Command{
		Use: "init", Short: "Write a config file and the first admin token", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			token := "avails_" + strings.ToLower(rand.Text()+rand.Text()[:14])
			values.TokenSHA256 = TokenDigest(token)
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
