// Package model has the command that downloads the embedding models. It neither runs them nor needs a server.
package model

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/cmd/avails/internal/settings"
	"github.com/avails/avails/curation"
)

// Command returns `avails model`.
func Command() *cobra.Command {
	pull := &cobra.Command{
		Use: "pull", Short: "Download the embedding models, about 920 MB", Args: cobra.NoArgs,
		Long: "Download the embedding models, about 920 MB, from huggingface.co or the mirror that HF_ENDPOINT names.\n" +
			"It resumes an interrupted download and replaces a damaged file. A running server starts using them by itself.",
		RunE: pullModels,
	}
	settings.AddFlagsShowing(pull.Flags(), "config")
	pull.Flags().String("folder", "", "`DIR` to put them in (default: curation.embeddings.folder, or the user's cache folder)")
	return remote.Group("model", "Fetch the models that match briefs by meaning", pull)
}

func pullModels(command *cobra.Command, _ []string) error {
	folder, _ := command.Flags().GetString("folder")
	if folder == "" {
		c, err := settings.Read(command.Flags())
		if err != nil {
			return err
		}
		folder = c.Curation.Embeddings.Folder
	}
	folder, err := curation.PullModels(command.Context(), folder, ShowProgress(command.ErrOrStderr()))
	if err != nil && command.Context().Err() != nil {
		return errors.New("the download was interrupted; run this again to resume it")
	}
	if err != nil {
		return err
	}
	fmt.Fprintf(command.OutOrStdout(), "The embedding models are in %s, and their checksums are right.\n", folder)
	return nil
}

// ShowProgress prints a line for each file, and for each 50 MB of it, which reads as well in a log as on a terminal.
func ShowProgress(out io.Writer) func(curation.PullProgress) {
	const stepBytes = 50e6
	steps := map[string]int64{}
	return func(p curation.PullProgress) {
		if p.Waiting {
			fmt.Fprintf(out, "%s: waiting for another process that is downloading it\n", p.File)
			return
		}
		step := p.Done / stepBytes
		shown, begun := steps[p.File]
		if !begun || step != shown || p.Done == p.Total {
			steps[p.File] = step
			fmt.Fprintf(out, "%s: %d%% of %.1f MB\n", p.File, 100*p.Done/p.Total, float64(p.Total)/1e6)
		}
	}
}
