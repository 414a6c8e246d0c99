// Package evaluate has the command that scores an inventory on graded briefs, on a running server or a throw-away one.
// It asks only as a buyer can, and leaves the arithmetic to package scoring.
package evaluate

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/cmd/avails/internal/settings"
	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/internal/client"
	"github.com/avails/avails/internal/scoring"
)

const evaluateHelp = `Score the answers to the graded briefs and asks in a folder: briefs.json, and asks.json if it is there.

By default it needs no server. It loads the folder's inventory.json into a throw-away store, and answers
with the vocabulary, embeddings and language model of your settings.

With --url or --token, or with AVAILS_URL set, it asks that server about its own inventory, as the buyer
whose token it is. It holds and books nothing, and leaves nothing for the reviewers.

docs/evaluating.md gives the files' format.`

// settingsFlags are those of serve that also bear on a throw-away store.
var settingsFlags = []string{"config", "demo", "pull-model"}

// evaluation is one run of the command.
type evaluation struct {
	*remote.Session
	version    string
	misses     bool
	timeBudget time.Duration
	indexWait  time.Duration
}

// Command returns `avails evaluate`.
func Command(version string) *cobra.Command {
	e := &evaluation{version: version}
	const short = "Score your inventory and models on a folder of graded briefs"
	command := remote.Command("evaluate FOLDER", short, cobra.ExactArgs(1), func(s *remote.Session, args []string) error {
		e.Session = s
		err := e.run(args[0])
		if s.Context().Err() != nil {
			return errors.New("the evaluation was interrupted")
		}
		return err
	})
	command.Long = evaluateHelp
	flags := command.Flags()
	serves := pflag.NewFlagSet("serve", pflag.ContinueOnError)
	settings.AddFlags(serves)
	for _, name := range settingsFlags {
		flags.AddFlag(serves.Lookup(name))
	}
	flags.Lookup("demo").Usage = "use the demo's settings"
	flags.Lookup("pull-model").Usage = "first download the embedding models if they are absent, about 920 MB"
	flags.Lookup("url").Usage = "score the server at this `URL` (AVAILS_URL), in place of a throw-away store"
	flags.BoolVar(&e.misses, "misses", false, "list the answers that scored under 0.6, on standard error")
	flags.DurationVar(&e.timeBudget, "time-budget", 5*time.Minute, "the `TIME` that each answer may take; under review.expected_wait")
	flags.DurationVar(&e.indexWait, "index-wait", 10*time.Minute, "the longest `TIME` to wait for the products' embeddings")
	return command
}

func (e *evaluation) run(path string) error {
	flags := e.Flags()
	local := slices.ContainsFunc(settingsFlags, flags.Changed)
	named := flags.Changed("url") || flags.Changed("token")
	if local && named {
		return errors.New("a running server has its own settings; --url and --token do not go with --config, --demo or --pull-model")
	}
	if e.timeBudget < time.Second {
		return errors.New("--time-budget must be at least 1s")
	}
	folder, err := scoring.Read(path)
	if err != nil {
		return err
	}
	implied := !local && os.Getenv("AVAILS_URL") != ""
	if named || implied {
		return e.onServer(folder)
	}
	return e.onThrowAway(folder)
}

func (e *evaluation) onServer(folder *scoring.Folder) error {
	if e.Token == "" {
		return fmt.Errorf("%s makes no proposals and runs no model for a caller without a token; give a buyer's with --token", e.URL)
	}
	return e.score(folder, e.Client, "the server at "+e.URL)
}

func (e *evaluation) score(folder *scoring.Folder, c client.Client, where string) error {
	b := &trialBuyer{Client: c, timeBudget: e.timeBudget}
	inventory, err := b.inventory(e.Context())
	if err != nil {
		return err
	}
	if err := folder.Check(inventory); err != nil {
		return err
	}
	e.note("Scoring %d briefs and %d asks on the %d products of %s.", len(folder.Briefs), len(folder.Asks), len(inventory), where)
	if err := e.awaitEmbeddings(c); err != nil {
		return err
	}
	told := time.Now()
	report, err := folder.Score(e.Context(), b, inventory, func(done, of int) {
		if time.Since(told) >= progressEvery {
			told = time.Now()
			e.note("Scored %d of %d.", done, of)
		}
	})
	if err != nil {
		return err
	}
	return e.show(report, len(folder.Briefs))
}

const progressEvery = 10 * time.Second

// awaitEmbeddings waits while products are being indexed, since the figures would then depend on how far that had come.
func (e *evaluation) awaitEmbeddings(c client.Client) error {
	const askEvery = 200 * time.Millisecond
	started := time.Now()
	for told := started; ; {
		state, err := embeddingsOf(e.Context(), c)
		if err != nil || state != "indexing" {
			return err
		}
		if time.Since(started) >= e.indexWait {
			return fmt.Errorf("the embeddings were not ready after %s; check curation.embeddings, or raise --index-wait", e.indexWait)
		}
		if time.Since(told) >= progressEvery {
			told = time.Now()
			e.note("Waiting for the products' embeddings (%s so far).", time.Since(started).Round(time.Second))
		}
		if err := pause(e.Context(), askEvery); err != nil {
			return err
		}
	}
}

func (e *evaluation) show(report *scoring.Report, briefs int) error {
	if e.misses {
		for _, miss := range report.Misses {
			e.note("%s", miss)
		}
	}
	var sources []string
	for _, source := range slices.Sorted(maps.Keys(report.MatchedBy)) {
		sources = append(sources, fmt.Sprintf("%s in %d", source, report.MatchedBy[source]))
	}
	e.note("Sources of judgement, of %d briefs: %s.", briefs, cmp.Or(strings.Join(sources, ", "), "none was named"))
	if !e.AsJSON {
		for _, figure := range report.Figures {
			e.Line("%s", figure)
		}
		return nil
	}
	means := map[string]float64{}
	for _, figure := range report.Figures {
		means[figure.Name] = figure.Mean()
	}
	text, err := json.Marshal(means, json.Deterministic(true))
	e.Line("%s", text)
	return err
}

// note writes to standard error, which leaves standard output to the figures.
func (e *evaluation) note(format string, args ...any) {
	fmt.Fprintln(e.ErrOrStderr(), terminal.OneLine(fmt.Sprintf(format, args...)))
}
