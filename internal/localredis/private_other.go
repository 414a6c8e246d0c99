//go:build !unix

package localredis

// Start needs Unix sockets and signals, so elsewhere Redis must be given.
func Start(string) (*Server, error) { return nil, ErrNotInstalled }
