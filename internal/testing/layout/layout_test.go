// Package layout holds the source tree to the rules of docs/architecture.md that the linter cannot state.
package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/spectest"
)

const mostFiles = 12

// production returns the text of each Go file that the product is built from, by its path.
func production(t *testing.T) map[string]string {
	t.Helper()
	tree, sources := os.DirFS(spectest.Root()), map[string]string{}
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "testing" || entry.Name() == "testdata" || entry.Name() == ".git"):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		text, err := fs.ReadFile(tree, name)
		sources[name] = string(text)
		return err
	})
	if err != nil || sources["cmd/avails/main.go"] == "" {
		t.Fatalf("the source tree was not read: %v", err)
	}
	return sources
}

func TestEachPackageIsSmallAndSaysWhatItIsFor(t *testing.T) {
	files, described := map[string]int{}, map[string]bool{}
	for name, text := range production(t) {
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.PackageClauseOnly|parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		folder := path.Dir(name)
		files[folder]++
		described[folder] = described[folder] || file.Doc.Text() != ""
	}
	for folder, count := range files {
		if count > mostFiles {
			t.Errorf("%s has %d source files; split it by subject", folder, count)
		}
		if !described[folder] {
			t.Errorf("%s has no package comment", folder)
		}
	}
}

var (
	knowsTheSandbox = regexp.MustCompile(`^(` +
		// Its own packages and fixtures.
		`(agent|curation)/internal/sandbox/.*|deploy/demo/sandbox\.go|` +
		// The settings and the wiring.
		`internal/config/.*|cmd/avails/internal/settings/.*|agent/(skills|demo)\.go|curation/service\.go|` +
		// The names by which all else handles AdCP's member of that name.
		`internal/adcp/sandbox\.go)$`)
	// These types have that member as a field, whose name was released. They only carry it.
	carriesTheMember = regexp.MustCompile(`^(internal/adcp/reference|curation/internal/(accounts/account|orders/adops/adops))\.go$`)
	memberUse        = regexp.MustCompile("Sandbox +bool +`json:\"sandbox,omitzero\"`|Sandbox: |Test: a\\.Sandbox")
)

func TestProductionCodeDoesNotKnowOfTheSandbox(t *testing.T) {
	for name, text := range production(t) {
		if carriesTheMember.MatchString(name) {
			text = memberUse.ReplaceAllString(text, "")
		}
		if strings.Contains(strings.ToLower(text), "sandbox") && !knowsTheSandbox.MatchString(name) {
			t.Errorf("%s names the sandbox; give it an option with a meaning of its own, and set that in the wiring", name)
		}
	}
}

func TestTheArchitecturePageNamesFilesThatExist(t *testing.T) {
	tree := os.DirFS(spectest.Root())
	page, err := fs.ReadFile(tree, "docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	links := regexp.MustCompile(`\]\(\.\./([^)]+)\)`).FindAllStringSubmatch(string(page), -1)
	if len(links) == 0 {
		t.Fatal("the page links to no file")
	}
	for _, link := range links {
		if _, err := fs.Stat(tree, link[1]); err != nil {
			t.Error(err)
		}
	}
}
