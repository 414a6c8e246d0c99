package remote

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
)

// Download saves what a route answers, or prints it when it has no path.
func (s *Session) Download(route, path string) error {
	body, err := s.Do(s.Context(), http.MethodGet, route, "", nil)
	if err != nil {
		return err
	}
	defer body.Close()
	if path == "" {
		_, err = io.Copy(s.OutOrStdout(), body)
		return err
	}
	return ReplaceFile(path, func(file io.Writer) error {
		_, err := io.Copy(file, body)
		return err
	})
}

// ReplaceFile makes a file that only its owner can read, and leaves the old one if write fails.
func ReplaceFile(path string, write func(io.Writer) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), ".avails-*")
	if err != nil {
		return fmt.Errorf("write %s: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(file.Name())
	if err = errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
