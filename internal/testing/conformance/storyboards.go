package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/avails/avails/deploy/demo"
)

// assessment is the part of the runner's report that decides. The runner exits 0 whatever it says.
type assessment struct {
	Summary struct {
		Passed  int `json:"steps_passed"`
		Failed  int `json:"steps_failed"`
		Skipped int `json:"steps_skipped"`
	} `json:"summary"`
	Executed []string `json:"storyboards_executed"`
	Tracks   []struct {
		Phases []struct {
			// Name is the storyboard's id, a slash, and the phase's.
			Name  string `json:"scenario"`
			Steps []struct {
				Title   string `json:"step"`
				Passed  bool   `json:"passed"`
				Skipped bool   `json:"skipped"`
				Reason  string `json:"skip_reason"`
				Error   string `json:"error"`
				Details string `json:"details"`
			} `json:"steps"`
		} `json:"scenarios"`
	} `json:"tracks"`
}

type tally struct {
	passed, failed, skipped int
	reasons                 map[string]int
}

func (s *suite) runStoryboards(ctx context.Context, agent *sandbox, url, protocol string, report io.Writer) error {
	var result assessment
	err := s.sdk.call(ctx, agent, &result, "storyboard", "run", url, "--protocol", protocol, "--allow-http",
		"--json", "--timeout", strconv.Itoa(int(patience.Seconds())),
		"--compliance-version", complianceVersion, "--schema-root", s.sdk.schemas,
		"--auth", demo.SandboxTokens()[0], "--webhook-receiver", "loopback",
		"--test-kit", filepath.Join(s.sdk.root, "compliance", "cache", complianceVersion, "test-kits", "acme-outdoor.yaml"),
		"--storyboards", strings.Join(s.storyboards, ","))
	if err != nil {
		return err
	}
	return result.judge(s.storyboards, report)
}

// judge prints the counts, and returns each failed step and each listed storyboard that passed none.
func (a *assessment) judge(listed []string, report io.Writer) error {
	var faults []error
	tallies := map[string]*tally{}
	of := func(id string) *tally {
		if tallies[id] == nil {
			tallies[id] = &tally{reasons: map[string]int{}}
		}
		return tallies[id]
	}
	for _, track := range a.Tracks {
		for _, phase := range track.Phases {
			for _, step := range phase.Steps {
				switch t := of(path.Dir(phase.Name)); {
				case step.Skipped:
					t.skipped++
					t.reasons[step.Reason]++
				case step.Passed:
					t.passed++
				default:
					t.failed++
					faults = append(faults, fmt.Errorf("%s: %s: %.600s %.600s", phase.Name, step.Title, step.Error, step.Details))
				}
			}
		}
	}
	a.countUnlisted(tallies)
	if faults == nil && a.Summary.Failed > 0 {
		faults = append(faults, fmt.Errorf("the runner counts %d failed steps", a.Summary.Failed))
	}
	for _, id := range listed {
		if t := of(id); t.passed <= 0 && t.failed == 0 {
			faults = append(faults, fmt.Errorf("%s only skipped", id))
		}
	}
	printTallies(report, tallies)
	return errors.Join(faults...)
}

// countUnlisted finds the counts of a storyboard whose track the runner sums but
// does not print, as it does that of security. It can do so only for one.
func (a *assessment) countUnlisted(tallies map[string]*tally) {
	unlisted := slices.DeleteFunc(slices.Clone(a.Executed), func(id string) bool { return tallies[id] != nil })
	if len(unlisted) != 1 {
		return
	}
	rest := &tally{passed: a.Summary.Passed, failed: a.Summary.Failed, skipped: a.Summary.Skipped}
	for _, t := range tallies {
		// The summary leaves out a failure in an optional phase, which the tracks have.
		rest.passed, rest.failed, rest.skipped = rest.passed-t.passed, max(rest.failed-t.failed, 0), rest.skipped-t.skipped
	}
	tallies[unlisted[0]] = rest
}

func printTallies(report io.Writer, tallies map[string]*tally) {
	w := tabwriter.NewWriter(report, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "STORYBOARD\tPASSED\tFAILED\tSKIPPED\tWHY")
	var total tally
	for _, id := range slices.Sorted(maps.Keys(tallies)) {
		t := tallies[id]
		var reasons []string
		for _, reason := range slices.Sorted(maps.Keys(t.reasons)) {
			reasons = append(reasons, fmt.Sprintf("%d %s", t.reasons[reason], reason))
		}
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%s\n", id, t.passed, t.failed, t.skipped, strings.Join(reasons, ", "))
		total.passed, total.failed, total.skipped = total.passed+t.passed, total.failed+t.failed, total.skipped+t.skipped
	}
	fmt.Fprintf(w, "%d storyboards\t%d\t%d\t%d\t\n", len(tallies), total.passed, total.failed, total.skipped)
	_ = w.Flush()
}
