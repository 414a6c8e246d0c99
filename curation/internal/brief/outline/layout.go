package outline

import (
	"html"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/avails/avails/curation/internal/brief/token"
)

// line is one line of a brief, without the marks of its layout.
type line struct {
	text string
	ts   token.Tokens
	// set says that it is set as a heading: in bold, in capitals or after #.
	set      bool
	bullet   bool
	numbered bool
	// crossed says that its bullet is a cross.
	crossed bool
	// opens says that it is the first line, or follows an empty one.
	opens bool
}

var (
	numbering = regexp.MustCompile(`^(?:\d\d?(?:\.\d\d?)*[.)]|\d\.\d\d?|[A-Z][.)]|[A-G]\.?\d|[IVX]+\.(?:\d[.\d]*\)?)?|\(\w\)|[a-h]\)|` +
		`(?i:section|part|lot|item|slide|page|step|q|question|clause|article) ?(?:\d+|[IVX]+|[A-Z])(?:[.:)]| [/—–-])|` +
		`[QA]:|\d\d? of \d\d?[.:]|\d\d?/|[A-Z]\d\.| ?\[[ xX]\])\s+`)
	// speaker starts a line of a chat, and csvRow is a label and its value as a spreadsheet saves them.
	speaker    = regexp.MustCompile(`^\[?\d\d?:\d\d[^\]:]{0,3}\]? [^:]{1,40}: `)
	csvRow     = regexp.MustCompile(`^([\pL' ]{2,30})[,;](?:"(.*)"|([^\s,;][^,;]*))$`)
	boldLabel  = regexp.MustCompile(`^(?:\*\*|__)([^*_]+?)[.:]?(?:\*\*|__):?\s+(\S)`)
	leader     = regexp.MustCompile(`\s*(?:\.{4,}|(?:\. ){3,}|\t+| {3,})\s*`)
	address    = regexp.MustCompile(`\S+@\S+\.\w+|https?://\S+`)
	oddSpacing = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\ufeff", "",
		" >> ", ": ", " :: ", ": ", " // ", ": ", " => ", ": ")
)

const (
	bullets = "-*+•·–—▪◦●■►→✔✓✅☑☐"
	crosses = "✘✗✖❌🚫⛔"
)

// wrapWidth is the least at which mail programs break their lines.
const wrapWidth = 58

// linesOf lays out a text. A table's cells become labelled lines, and a paragraph that a mail program wrapped is one line again.
func linesOf(text string) (lines []line) {
	var columns []string
	opens, wrapped := true, false
	text = plainText(oddSpacing.Replace(text))
	barred := strings.Count(text, " | ") > 2 && strings.Count(text, "\n") > 2 // a table without its outer bars
	for raw := range strings.SplitSeq(text, "\n") {
		raw = strings.TrimSpace(strings.TrimRight(strings.TrimLeft(raw, "> \t"), ">"))
		if !strings.ContainsFunc(raw, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) {
			opens = opens || !strings.Contains(raw, "|")
			wrapped = false
			continue
		}
		if cells := cellsOf(raw, barred); cells != nil {
			lines, columns = appendRow(lines, cells, columns)
			opens, wrapped = false, false
			continue
		}
		l := lineOf(raw)
		if last := len(lines) - 1; wrapped && l.continues() {
			lines[last].text += " " + l.text
		} else {
			l.opens = opens
			lines = append(lines, l)
		}
		opens, columns = false, nil
		wrapped = len(raw) >= wrapWidth && !l.set && !strings.ContainsAny(raw[len(raw)-1:], ".:!?")
	}
	return lines
}

var (
	htmlHeading = regexp.MustCompile(`(?i)<h[1-6]\b[^<>]*>`)
	htmlItem    = regexp.MustCompile(`(?i)<li\b[^<>]*>`)
	htmlCell    = regexp.MustCompile(`(?i)</t[dh]>\s*<t[dh]\b[^<>]*>`)
	htmlBreak   = regexp.MustCompile(`(?i)</(?:p|h[1-6]|div|tr)>|<br\b[^<>]*>`)
	htmlTag     = regexp.MustCompile(`</?[a-zA-Z][a-zA-Z0-9]*(?: [^<>]*)?/?>`)
	// unticked is an option of a form that was not chosen, on a line with one that was.
	unticked = regexp.MustCompile(`(?:\( \)|\[ \]|☐)[^(\[☐☒☑]*`)
	ticked   = regexp.MustCompile(`\s*(?:\([xX]\)|\[[xX]\]|[☒☑])`)
)

// plainText lays out a text that was pasted as HTML.
func plainText(text string) string {
	if !strings.Contains(text, "</") {
		return text
	}
	text = htmlHeading.ReplaceAllString(text, "\n\n# ")
	text = htmlItem.ReplaceAllString(text, "\n- ")
	text = htmlCell.ReplaceAllString(text, ": ")
	text = htmlBreak.ReplaceAllString(text, "\n")
	return html.UnescapeString(htmlTag.ReplaceAllString(text, ""))
}

func (l line) continues() bool {
	colon := strings.IndexByte(l.text, ':')
	return !l.set && !l.bullet && !l.numbered && (colon < 0 || colon > wrapWidth/2)
}

func lineOf(raw string) (l line) {
	if strings.ContainsAny(raw, "([☐") && ticked.MatchString(raw) && unticked.MatchString(raw) {
		raw = strings.TrimLeft(ticked.ReplaceAllString(unticked.ReplaceAllString(raw, ""), ","), ", ")
	}
	if rest := strings.TrimLeft(raw, "#"); rest != raw && strings.HasPrefix(rest, " ") {
		raw, l.set = rest[1:], true
	}
	if r, size := utf8.DecodeRuneInString(raw); strings.ContainsRune(bullets+crosses, r) && strings.HasPrefix(raw[size:], " ") {
		raw = strings.TrimSpace(raw[size:])
		l.bullet = true
		l.crossed = strings.ContainsRune(crosses, r)
	}
	if strings.HasPrefix(raw, "[") || token.StartsWithDigit(raw) {
		raw = speaker.ReplaceAllString(raw, "")
	}
	if comma := strings.IndexAny(raw, ",;"); comma > 0 && comma+1 < len(raw) && raw[comma+1] != ' ' {
		raw = csvRow.ReplaceAllString(raw, "$1: $2$3")
	}
	if strings.HasPrefix(raw, "**") || strings.HasPrefix(raw, "__") {
		raw = boldLabel.ReplaceAllString(raw, "$1: $2")
		l.set = l.set || strings.HasSuffix(raw, "**") || strings.HasSuffix(raw, "__")
		raw = strings.Trim(raw, "*_")
	}
	if lead := raw[:min(len(raw), 20)]; numbering.MatchString(lead) && !startsWithDay(raw) {
		raw, l.numbered = raw[len(numbering.FindString(lead)):], true
	}
	if strings.ContainsAny(raw, "@/") {
		raw = address.ReplaceAllString(raw, "")
	}
	if strings.Contains(raw, "\t") || strings.Contains(raw, "   ") || strings.Contains(raw, "..") || strings.Contains(raw, ". . ") {
		raw = strings.ReplaceAll(leader.ReplaceAllString(raw, ": "), "::", ":")
	}
	l.text = raw
	l.set = l.set || len(raw) > 3 && !strings.ContainsFunc(raw, unicode.IsLower) && !strings.ContainsAny(raw, "0123456789")
	return l
}

// germanDay matches the "1. März 2027" that looks like a numbered line.
var germanDay = regexp.MustCompile(`^\d\d?\. (?:bis|(?:Jan|Feb|Mär|Apr|Mai|Jun|Jul|Aug|Sep|Okt|Nov|Dez)\pL* (?:20\d\d|bis))`)

func startsWithDay(raw string) bool { return germanDay.MatchString(raw) }

// cellsOf returns the cells of a table's row, or nil for any other line.
func cellsOf(raw string, barred bool) []string {
	if !strings.HasPrefix(raw, "|") && (!barred || !strings.Contains(raw, " | ")) {
		return nil
	}
	cells := strings.Split(strings.Trim(raw, "|"), "|")
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, " \t*_:")
	}
	return cells
}

// appendRow reads a row as a label and its text or, under a row of headings, as a labelled line for each cell.
func appendRow(lines []line, cells, columns []string) ([]line, []string) {
	if len(columns) == len(cells) {
		for i, cell := range cells {
			lines = append(lines, line{text: columns[i] + ": " + cell})
		}
		return lines, columns
	}
	headings, channels := 0, false
	for _, cell := range cells {
		ts := token.Scan(cell, strings.Clone)
		if found := sectionOf(ts); found != 0 && len(ts) <= 3 {
			channels = channels || found == InChannels && headings == 0
			headings++
		}
	}
	if headings >= 3 && !channels {
		return lines, cells
	}
	if token.Atoi(strings.TrimSuffix(cells[0], ".")) > 0 && len(cells) > 2 {
		cells = cells[1:]
	}
	return append(lines, line{text: cells[0] + ": " + strings.Join(cells[1:], ", ")}), nil
}
