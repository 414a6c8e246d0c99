// Package spectest gives tests the official schemas and sample data, which are
// kept in a folder named shared beside the repository.
package spectest

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// Missing skips the test for want of something, or fails it when CI=true,
// where a skip would pass for success.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("%s is required when CI=true", what)
	}
	tb.Skipf("needs %s", what)
}

// Root returns the repository's folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// DependOnSource is for a test that has another program read the repository. go test
// reruns a test only if a file that the test itself looked at has changed.
func DependOnSource() {
	_ = filepath.WalkDir(Root(), func(path string, entry fs.DirEntry, _ error) error {
		if entry != nil && entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "node_modules") {
			return fs.SkipDir
		}
		_, _ = os.Stat(path)
		return nil
	})
}

// Path returns the place of a file or folder under ../shared.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	path := filepath.Join(Root(), "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		Missing(tb, "../shared/"+name)
	}
	return path
}

// Present reports whether checks against ../shared should run: it is there, or
// CI=true says that it must be.
func Present() bool {
	_, err := os.Stat(filepath.Join(Root(), "..", "shared", "spec"))
	return err == nil || os.Getenv("CI") == "true"
}

// SDK returns the folder whose node_modules holds a major version of @adcp/sdk.
func SDK(tb testing.TB, major string) string {
	tb.Helper()
	folder := os.Getenv("AVAILS_SDK_" + major)
	if folder == "" {
		Missing(tb, "@adcp/sdk "+major+", in the folder that AVAILS_SDK_"+major+" names,")
	}
	return folder
}

// Python returns an interpreter that has AdCP's official Python client.
func Python(tb testing.TB) string {
	tb.Helper()
	folder := os.Getenv("AVAILS_SDK_PYTHON")
	if folder == "" {
		Missing(tb, "the Python package adcp, in the virtual environment that AVAILS_SDK_PYTHON names,")
	}
	return filepath.Join(folder, "bin", "python")
}

// Validate fails the test unless doc satisfies the named AdCP schema, such as
// "media-buy/get-products-response.json".
func Validate(tb testing.TB, schema string, doc []byte) {
	tb.Helper()
	if err := Check(tb, schema, doc); err != nil {
		tb.Fatalf("not a valid %s: %v\n%.2000s", schema, err, doc)
	}
}

// Check returns what the named AdCP schema has against doc.
func Check(tb testing.TB, schema string, doc []byte) error {
	tb.Helper()
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(doc))
	if err != nil {
		return err
	}
	return compiled(tb, schema).Validate(value)
}

var (
	mu       sync.Mutex
	compiler *jsonschema.Compiler
)

func compiled(tb testing.TB, name string) *jsonschema.Schema {
	tb.Helper()
	folder := Path(tb, "spec/adcp-3.1.19")
	mu.Lock()
	defer mu.Unlock()
	if compiler == nil {
		compiler = jsonschema.NewCompiler()
		compiler.AssertFormat()
		compiler.UseLoader(folderLoader(folder))
	}
	schema, err := compiler.Compile("https://schemas.example/schemas/3.1.19/" + name)
	if err != nil {
		tb.Fatalf("compile %s: %v", name, err)
	}
	return schema
}

// folderLoader resolves every reference from disk, so no test goes online.
type folderLoader string

func (folder folderLoader) Load(url string) (any, error) {
	_, name, _ := strings.Cut(url, "/schemas/3.1.19/")
	text, err := os.ReadFile(filepath.Join(string(folder), name))
	if err != nil {
		return nil, err
	}
	// Go's regexp has no lookahead. After a letter, \B says the same as (?!$) here.
	text = bytes.ReplaceAll(text, []byte(`^P(?!$)`), []byte(`^P\\B`))
	return jsonschema.UnmarshalJSON(bytes.NewReader(text))
}

// CheckUCP is Check for a UCP schema, such as "schemas/shopping/catalog_search.json#/$defs/search_response".
func CheckUCP(tb testing.TB, schema string, doc []byte) error {
	tb.Helper()
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(doc))
	if err != nil {
		return err
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	compiler.UseLoader(ucpLoader(Path(tb, "spec/ucp-2026-04-08")))
	compiled, err := compiler.Compile("https://ucp.dev/" + schema)
	if err != nil {
		tb.Fatalf("compile %s: %v", schema, err)
	}
	return compiled.Validate(value)
}

type ucpLoader string

func (folder ucpLoader) Load(url string) (any, error) {
	// The profile's own id puts it a folder deeper than it is.
	name := strings.Replace(strings.TrimPrefix(url, "https://ucp.dev/"), "schemas/schemas/", "schemas/", 1)
	text, err := os.ReadFile(filepath.Join(string(folder), name))
	if err != nil {
		return nil, err
	}
	return jsonschema.UnmarshalJSON(bytes.NewReader(text))
}
