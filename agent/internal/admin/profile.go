package admin

import (
	"net/http"
	"net/http/pprof"
)

// profile serves one of Go's runtime profiles: cpu, heap, goroutine and so on.
func profile(w http.ResponseWriter, r *http.Request) error {
	if name := r.PathValue("name"); name == "cpu" {
		pprof.Profile(w, r)
	} else {
		pprof.Handler(name).ServeHTTP(w, r)
	}
	return nil
}
