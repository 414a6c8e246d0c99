package main

import (
	"io"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
)

func TestOnlyAPassPasses(t *testing.T) {
	const passed, skipped, failed = `{"passed":true}`, `{"passed":true,"skipped":true}`, `{"step":"buy","passed":false}`
	for steps, want := range map[string]string{
		passed + "," + skipped: "",
		passed + "," + failed:  "seller/flow/phase: buy",
		skipped:                "seller/flow only skipped",
		"":                     "seller/flow only skipped",
	} {
		expectVerdict(t, `{"tracks":[{"scenarios":[{"scenario":"seller/flow/phase","steps":[`+steps+`]}]}]}`, "seller/flow", want)
	}
}

func TestAStoryboardOutsideTheTracksHasWhatIsLeftOfTheSummary(t *testing.T) {
	for summary, want := range map[string]string{
		`"steps_passed":5`:                   "",
		`"steps_passed":1,"steps_skipped":4`: "hidden only skipped",
		`"steps_passed":4,"steps_failed":1`:  "1 failed steps",
	} {
		expectVerdict(t, `{"summary":{`+summary+`},"storyboards_executed":["shown","hidden"],
			"tracks":[{"scenarios":[{"scenario":"shown/phase","steps":[{"passed":true}]}]}]}`, "hidden", want)
	}
}

func expectVerdict(t *testing.T, report, listed, want string) {
	t.Helper()
	var a assessment
	if err := json.Unmarshal([]byte(report), &a); err != nil {
		t.Fatal(err)
	}
	if err := a.judge([]string{listed}, io.Discard); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got %v, want %q", report, err, want)
	}
}
