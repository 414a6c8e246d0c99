// Package promises checks what Avails promises across releases: a program that was
// written against one keeps working, and the data that one stored opens whole.
//
// It takes each release from this repository's history, and knows a release's store
// only through that release's own binary.
package promises

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/gofrs/flock"

	"github.com/avails/avails/internal/testing/spectest"
)

// Releases lists every release, the oldest first.
var Releases = []Release{
	"cb779272ee72fd9582b0a86c09fe6b9570a56eb2",
}

// Release is the full hash of a commit that was released.
type Release string

// Last returns the latest release.
func Last() Release { return Releases[len(Releases)-1] }

// String returns the short hash.
func (r Release) String() string { return string(r[:7]) }

// Source returns a folder with the release's files, or skips the test where the history is absent.
func (r Release) Source(tb testing.TB) string {
	tb.Helper()
	if _, err := run(tb.Context(), spectest.Root(), "git", "cat-file", "-e", string(r)+"^{commit}"); err != nil {
		spectest.Missing(tb, "git, and the history back to commit "+r.String()+",")
	}
	return r.cached(tb, "source", func(folder string) error {
		archive, err := run(tb.Context(), spectest.Root(), "git", "archive", "--format=tar", string(r))
		if err != nil {
			return err
		}
		return unpack(archive, folder)
	})
}

// Binary returns the release's avails, which is built once on a machine.
func (r Release) Binary(tb testing.TB) string {
	tb.Helper()
	source := r.Source(tb)
	return r.cached(tb, "avails-"+runtime.GOOS+"-"+runtime.GOARCH, func(path string) error {
		_, err := run(tb.Context(), source, "go", "build", "-buildvcs=false", "-ldflags=-w", "-o", path, "./cmd/avails")
		return err
	})
}

// cached returns a path in the user's cache folder, which create has filled now or in an earlier run.
func (r Release) cached(tb testing.TB, name string, create func(path string) error) string {
	tb.Helper()
	cache, err := os.UserCacheDir()
	if err != nil {
		tb.Fatal(err)
	}
	path := filepath.Join(cache, "avails", "releases", string(r), name)
	if err := createOnce(path, create); err != nil {
		tb.Fatalf("release %s: %v", r, err)
	}
	return path
}

// createOnce holds a lock, since the tests of several packages may ask at once, and never leaves half a result at path.
func createOnce(path string, create func(path string) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	lock := flock.New(path + ".lock")
	if err := lock.Lock(); err != nil {
		return err
	}
	defer lock.Close()
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	unfinished := path + ".unfinished"
	if err := os.RemoveAll(unfinished); err != nil {
		return err
	}
	if err := create(unfinished); err != nil {
		return err
	}
	return os.Rename(unfinished, path)
}

func unpack(archive []byte, folder string) error {
	files := tar.NewReader(bytes.NewReader(archive))
	for {
		header, err := files.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if header.Typeflag != tar.TypeReg {
			continue
		}
		content, err := io.ReadAll(files)
		if err != nil {
			return err
		}
		path := filepath.Join(folder, header.Name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, content, 0o644); err != nil {
			return err
		}
	}
}

func run(ctx context.Context, folder string, args ...string) (stdout []byte, err error) {
	var stderr bytes.Buffer
	command := exec.CommandContext(ctx, args[0], args[1:]...)
	command.Dir, command.Stderr = folder, &stderr
	stdout, err = command.Output()
	if err != nil {
		return nil, fmt.Errorf("%v: %w\n%s", args, err, &stderr)
	}
	return stdout, nil
}
