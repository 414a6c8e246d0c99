package outbound

import (
	"net/netip"
	"slices"
)

// reserved lists IANA's special-purpose ranges that netip's own tests let pass,
// and the IPv6 ranges that carry an IPv4 address inside.
var reserved = prefixes(
	"0.0.0.0/8", "100.64.0.0/10", "192.0.0.0/24", "192.0.2.0/24", "192.88.99.0/24", "198.18.0.0/15",
	"198.51.100.0/24", "203.0.113.0/24", "240.0.0.0/4",
	"2001::/23", "2001:db8::/32", "2002::/16", "3fff::/20",
)

// globalIPv6 is the only IPv6 range that is handed out for public use.
var globalIPv6 = netip.MustParsePrefix("2000::/3")

func prefixes(list ...string) []netip.Prefix {
	parsed := make([]netip.Prefix, len(list))
	for i, text := range list {
		parsed[i] = netip.MustParsePrefix(text)
	}
	return parsed
}

func within(networks []netip.Prefix, address netip.Addr) bool {
	return slices.ContainsFunc(networks, func(network netip.Prefix) bool { return network.Contains(address) })
}

func public(address netip.Addr) bool {
	return address.IsGlobalUnicast() && !address.IsPrivate() && !within(reserved, address) &&
		(address.Is4() || globalIPv6.Contains(address))
}

// allows decides for one address. Plain HTTP goes only where the operator said.
func (o Options) allows(address netip.Addr, secure bool) bool {
	address = address.Unmap()
	switch {
	case o.LoopbackOnly:
		return address.IsLoopback()
	case o.Trusted, within(o.Allow, address):
		return true
	}
	return secure && public(address)
}
