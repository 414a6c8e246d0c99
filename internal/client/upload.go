package client

import (
	"context"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"

	"github.com/go-json-experiment/json"
)

// Upload posts files and their options, and returns the answer for the caller to close.
func (c Client) Upload(ctx context.Context, route string, paths []string, options any) (io.ReadCloser, error) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil {
			return nil, err
		} else if info.IsDir() {
			return nil, fmt.Errorf("%s is a folder; name the files in it", path)
		}
	}
	body, sink := io.Pipe()
	form := multipart.NewWriter(sink)
	go func() { sink.CloseWithError(writeForm(form, paths, options)) }()
	return c.Do(ctx, http.MethodPost, route, form.FormDataContentType(), body)
}

func writeForm(form *multipart.Writer, paths []string, options any) error {
	text, err := json.Marshal(options)
	if err == nil {
		err = form.WriteField("options", string(text))
	}
	for _, path := range paths {
		if err == nil {
			err = writeFile(form, path)
		}
	}
	if err != nil {
		return err
	}
	return form.Close()
}

func writeFile(form *multipart.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	part, err := form.CreateFormFile("file", filepath.Base(path))
	if err == nil {
		_, err = io.Copy(part, file)
	}
	return err
}
