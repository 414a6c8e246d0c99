package promises_test

import (
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/promises"
)

func TestMain(m *testing.M) { e2e.Main(m) }

// long starts a test that builds a release, which -short leaves out.
func long(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("builds a release")
	}
	t.Parallel()
}

// stillThere fails for each name of the release's that today lacks. least guards against a list that was misread as empty.
func stillThere(t *testing.T, what string, released, today []string, least int) {
	t.Helper()
	if len(released) < least {
		t.Fatalf("found only %d %s in the release: %q", len(released), what, released)
	}
	for _, name := range released {
		if !slices.Contains(today, name) {
			t.Errorf("%q is no longer among the %s", name, what)
		}
	}
}

var (
	commandList = regexp.MustCompile(`(?s)Available Commands:\n(.*?)\n\n`)
	flagLine    = regexp.MustCompile(`(?m)^ {2,6}(?:(-\w), )?(--[\w-]+)( \S)?`)
)

// commandLines walks a binary's help. It returns each command, alone and with each flag, and marks a flag that takes a value.
func commandLines(s *e2e.Server, command ...string) []string {
	name := strings.Join(append([]string{"avails"}, command...), " ")
	help := s.Run("", append(slices.Clone(command), "--help")...)
	lines := []string{name}
	_, flags, _ := strings.Cut(help, "\nFlags:\n")
	for _, flag := range flagLine.FindAllStringSubmatch(flags, -1) {
		short, long, value := flag[1], flag[2], ""
		if flag[3] != "" {
			value = " VALUE"
		}
		lines = append(lines, name+" "+long+value)
		if short != "" {
			lines = append(lines, name+" "+short+value)
		}
	}
	if list := commandList.FindStringSubmatch(help); list != nil {
		for line := range strings.Lines(list[1]) {
			lines = append(lines, commandLines(s, append(slices.Clone(command), strings.Fields(line)[0])...)...)
		}
	}
	return lines
}

func TestTheLastReleasesCommandsAndFlagsStillExist(t *testing.T) {
	long(t)
	released := commandLines(e2e.PrepareBinary(t, promises.Last().Binary(t), ""))
	stillThere(t, "commands and flags", released, commandLines(e2e.Prepare(t, "")), 200)
}

// commentedKey starts a line of the example that shows a setting. Prose starts with ##.
var commentedKey = regexp.MustCompile(`(?m)^( *)# `)

func TestEveryKeyOfTheLastReleasesExampleStillLoads(t *testing.T) {
	long(t)
	release := e2e.PrepareBinary(t, promises.Last().Binary(t), "")
	release.Run("", "init")
	example, err := os.ReadFile(release.Dir + "/avails.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if shown := len(commentedKey.FindAll(example, -1)); shown < 50 {
		t.Fatalf("found only %d commented keys in:\n%s", shown, example)
	}
	for name, text := range map[string][]byte{"as written": example, "with every key": commentedKey.ReplaceAll(example, []byte("$1"))} {
		c := config.Default()
		if err := c.Read(text); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if err := c.Finish(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// offered lists the skills on the agent card, and the tools that MCP shows each role.
func offered(s *e2e.Server) (names []string) {
	for _, id := range s.HTTP("", "/.well-known/agent-card.json", "").Each("skills", "id") {
		names = append(names, id+" on the card")
	}
	const request = `{"jsonrpc":"2.0","id":1,"method":"tools/list"}`
	for _, token := range []string{"", e2e.Buyer, e2e.Reviewer, e2e.Admin} {
		tools := s.HTTP(token, "/mcp", request, "Accept", "application/json, text/event-stream")
		for _, name := range tools.Each("result.tools", "name") {
			names = append(names, name+" over MCP, with the token '"+token+"'")
		}
	}
	return names
}

func TestTheLastReleasesSkillsAndDocumentsAreStillOffered(t *testing.T) {
	long(t)
	release := e2e.PrepareBinary(t, promises.Last().Binary(t), "", "--demo", "--sandbox")
	release.Start()
	today := e2e.Demo(t, "", "--sandbox")
	stillThere(t, "skills", offered(release), offered(today), 70)
	for _, route := range []string{
		"/healthz", "/readyz", "/metrics", "/console", "/.well-known/agent-card.json", "/.well-known/agent.json",
		"/.well-known/jwks.json", "/.well-known/brand.json", "/.well-known/ucp",
	} {
		was, is := release.HTTP("", route, "").Status, today.HTTP("", route, "").Status
		if was == http.StatusNotFound || is != was {
			t.Errorf("%s answers %d, and the release %d", route, is, was)
		}
	}
}
