package excel

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
)

// A date is stored as a number of days. Only its number format tells it from any other.

// builtInDates are the ranges of built-in formats for dates and times: Western,
// East Asian and Thai.
var builtInDates = [][2]int{{14, 22}, {45, 47}, {27, 36}, {50, 58}, {71, 81}}

const (
	maxFormatBytes  = 1 << 10   // Excel allows 255 characters
	maxFormatsBytes = 1 << 20   // and a few hundred formats
	lastDay         = 2_958_465 // the last of the year 9999
)

// findDateStyles says of each style whether it shows a number as a date.
func (b *workbook) findDateStyles(part string) (isDate []bool, err error) {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	styles, err := decodePart[struct {
		Custom []numberFormat `xml:"numFmts>numFmt"`
		Used   []numberFormat `xml:"cellXfs>xf"`
	}](b, part)
	if err != nil {
		return nil, err
	}
	formats := map[int]bool{}
	for _, span := range builtInDates {
		for id := span[0]; id <= span[1]; id++ {
			formats[id] = true
		}
	}
	total := 0
	for _, f := range styles.Custom {
		total += len(f.Code)
		if total > maxFormatsBytes {
			return nil, fmt.Errorf("the number formats take more than the limit of %d bytes", maxFormatsBytes)
		}
		formats[f.ID] = len(f.Code) <= maxFormatBytes && showsDate(f.Code)
	}
	for _, f := range styles.Used {
		isDate = append(isDate, formats[f.ID])
	}
	return isDate, nil
}

// The parts of a number format, in lower case.
var (
	elapsedTime = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	// Quoted text, an escaped or a padding character, and a colour, condition or locale.
	literal     = regexp.MustCompile(`"[^"]*"?|[\\_*].|\[[^\]]*\]?`)
	placeholder = regexp.MustCompile(`[0#?]|general|standard|^g/`)
	// What no currency looks like: a year, two fields of a date or a time, or the seconds before their fraction.
	surelyDate = regexp.MustCompile(`yy|h:m|m:s|d[-/]m|m[-/]d|(^|[^a-z]|m)s+[.,]$`)
)

// showsDate looks at how a format shows a positive number. Writers leave currencies and
// units unquoted, and their letters are those of dates too. So in R$ 0.00 and 0.0 m the
// digits decide, while mm:ss.0 is a time.
func showsDate(code string) bool {
	code = elapsedTime.ReplaceAllString(strings.ToLower(code), "$1")
	code, _, _ = strings.Cut(literal.ReplaceAllString(code, ""), ";")
	if digits := placeholder.FindStringIndex(code); digits != nil {
		return surelyDate.MatchString(code[:digits[0]])
	}
	return strings.ContainsAny(code, "ymdhsabegr") // the last five are weekdays and eras
}

// spellDate writes a number of days as a date, a time or both, if it can be one.
func spellDate(days float64, date1904 bool) (text string, ok bool) {
	const secondsPerDay = 24 * 60 * 60
	if days < 0 || days >= lastDay+1 {
		return "", false
	}
	dayZero := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case date1904:
		dayZero = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	case days < 60: // Excel counts a 29 February 1900
		dayZero = dayZero.AddDate(0, 0, 1)
	}
	moment := time.Unix(dayZero.Unix()+int64(math.Round(days*secondsPerDay)), 0).UTC()
	switch {
	case days < 1:
		return moment.Format(time.TimeOnly), true
	case days == math.Trunc(days):
		return moment.Format(time.DateOnly), true
	}
	return moment.Format(time.DateTime), true
}

// respellDate does the same for a cell that holds ISO 8601 text.
func respellDate(iso string) string {
	text, _, _ := strings.Cut(strings.TrimSuffix(iso, "Z"), ".")
	return strings.TrimSpace(strings.Replace(strings.TrimSuffix(text, "T00:00:00"), "T", " ", 1))
}
