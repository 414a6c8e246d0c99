package creative

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
)

// IsAlias reports whether an option id is the one that AdCP's official clients make up for a format id.
// They list such options beside the seller's own, so a buyer may order by either.
func IsAlias(optionID string, id adcp.FormatID) bool {
	// The Python client's URL parser puts a slash after a bare host.
	slashed := id
	slashed.AgentURL = strings.TrimSuffix(id.AgentURL, "/") + "/"
	return optionID == migratedID(id) || optionID == migratedID(slashed)
}

// migratedID is half of a keyless HMAC over the id's five members as a JSON array.
func migratedID(id adcp.FormatID) string {
	// The only error is invalid UTF-8, which a checked product does not have.
	members, _ := jsontext.AppendQuote([]byte("["), id.AgentURL)
	members, _ = jsontext.AppendQuote(append(members, ','), id.ID)
	for _, measure := range []float64{float64(id.Width), float64(id.Height), id.DurationMS} {
		if measure == 0 {
			members = append(members, ",null"...)
		} else {
			members = strconv.AppendFloat(append(members, ','), measure, 'f', -1, 64)
		}
	}
	mac := hmac.New(sha256.New, nil)
	mac.Write(append(members, ']'))
	return "migrated_" + hex.EncodeToString(mac.Sum(nil)[:16])
}
