package filter

import "github.com/avails/avails/internal/adcp"

// DescribeFormat returns what a format's id says of it: its canonical kind, and
// its size. Each is zero where the id does not say.
func DescribeFormat(id adcp.FormatID) (kind string, width, height int) {
	c := describe(id)
	return c.kind, c.width, c.height
}
