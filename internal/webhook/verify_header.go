package webhook

import (
	"encoding/base64"
	"net/http"
	"regexp"
	"strconv"
	"strings"
)

// The headers are RFC 8941 dictionaries, except that AdCP's bytes are base64url,
// which parsers of that RFC refuse.
const quoted = `"(?:[ !#-\[\]-~]|\\["\\])*"`

var (
	memberPattern    = regexp.MustCompile(`^[ \t]*([a-z*][a-z0-9_.*-]*)=((?:` + quoted + `|[^",])+?)[ \t]*(?:,|$)`)
	inputPattern     = regexp.MustCompile(`^\(((?: *"@?[a-z0-9_.-]+")*) *\)(.*)$`)
	parameterPattern = regexp.MustCompile(`^; *([a-z*][a-z0-9_.*-]*)=(` + quoted + `|[^";]+)`)
)

// signature is what Signature-Input and Signature say under one label.
type signature struct {
	components                   []string
	created, expires             int64
	nonce, keyID, algorithm, tag string
	// parameters is the input as it was sent, which is itself signed.
	parameters string
	value      []byte
}

// parseSignature takes the label sig1, or the only label. Others may be a relay's.
func parseSignature(header http.Header) (s signature, err error) {
	inputs, inputsOK := dictionary(header, "Signature-Input")
	values, valuesOK := dictionary(header, "Signature")
	label := "sig1"
	for only := range inputs {
		if len(inputs) == 1 {
			label = only
		}
	}
	var decoded bool
	s.parameters = inputs[label]
	s.value, decoded = byteSequence(values[label])
	parts := inputPattern.FindStringSubmatch(s.parameters)
	readable := inputsOK && valuesOK && decoded
	if !readable || parts == nil {
		return s, HeaderMalformed
	}
	s.components = strings.Fields(strings.ReplaceAll(parts[1], `"`, " "))
	parameters, ok := pairs(parameterPattern, parts[2])
	if !ok {
		return s, HeaderMalformed
	}
	for _, name := range []string{"created", "expires", "nonce", "keyid", "alg", "tag"} {
		if parameters[name] == "" {
			return s, ParamsIncomplete
		}
	}
	for name, text := range map[string]*string{"nonce": &s.nonce, "keyid": &s.keyID, "alg": &s.algorithm, "tag": &s.tag} {
		if *text, err = strconv.Unquote(parameters[name]); err != nil || parameters[name][0] != '"' {
			return s, HeaderMalformed
		}
	}
	for name, seconds := range map[string]*int64{"created": &s.created, "expires": &s.expires} {
		// RFC 8941's integers have 15 digits at most, so no sum of them overflows.
		if *seconds, err = strconv.ParseInt(parameters[name], 10, 51); err != nil {
			return s, HeaderMalformed
		}
	}
	return s, nil
}

func dictionary(header http.Header, name string) (map[string]string, bool) {
	return pairs(memberPattern, strings.Join(header.Values(name), ","))
}

// pairs reads text to its end as names and values, and refuses a name given twice.
func pairs(pattern *regexp.Regexp, text string) (map[string]string, bool) {
	found := map[string]string{}
	for text != "" {
		pair := pattern.FindStringSubmatch(text)
		if pair == nil || found[pair[1]] != "" {
			return nil, false
		}
		found[pair[1]] = pair[2]
		text = text[len(pair[0]):]
	}
	return found, true
}

// byteSequence reads either alphabet of base64, but not a mixture.
func byteSequence(text string) ([]byte, bool) {
	if len(text) < 3 || text[0] != ':' || text[len(text)-1] != ':' {
		return nil, false
	}
	text = text[1 : len(text)-1]
	encoding := base64.RawURLEncoding
	if strings.ContainsAny(text, "+/=") {
		encoding = base64.RawStdEncoding
	}
	decoded, err := encoding.DecodeString(strings.TrimRight(text, "="))
	return decoded, err == nil
}
