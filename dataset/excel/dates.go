package excel

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
	"github.com/xuri/nfp"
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

func findDateStyles(file *excelize.File) (isDate []bool, err error) {
	formats := map[int]bool{}
	for _, span := range builtInDates {
		for id := span[0]; id <= span[1]; id++ {
			formats[id] = true
		}
	}
	if custom := file.Styles.NumFmts; custom != nil {
		total := 0
		for _, f := range custom.NumFmt {
			if total += len(f.FormatCode); total > maxFormatsBytes {
				return nil, fmt.Errorf("the number formats take more than the limit of %d bytes", maxFormatsBytes)
			}
			formats[f.NumFmtID] = len(f.FormatCode) <= maxFormatBytes && showsDate(f.FormatCode)
		}
	}
	if styles := file.Styles.CellXfs; styles != nil {
		for _, style := range styles.Xf {
			isDate = append(isDate, style.NumFmtID != nil && formats[*style.NumFmtID])
		}
	}
	return isDate, nil
}

// showsDate looks at what a format shows first of a positive number. So mm:ss.0
// is a time, and 0.0 m is a number with a unit.
func showsDate(code string) bool {
	parser := nfp.NumberFormatParser()
	sections := parser.Parse(code)
	if len(sections) == 0 {
		return false
	}
	first := slices.IndexFunc(sections[0].Items, func(t nfp.Token) bool {
		return isDateToken(t) || t.TType == nfp.TokenTypeZeroPlaceHolder || t.TType == nfp.TokenTypeHashPlaceHolder || t.TType == nfp.TokenTypeGeneral
	})
	return first >= 0 && isDateToken(sections[0].Items[first])
}

func isDateToken(t nfp.Token) bool {
	return t.TType == nfp.TokenTypeDateTimes || t.TType == nfp.TokenTypeElapsedDateTimes
}

// spellDate writes a number of days as a date, a time or both, if it can be one.
func spellDate(days float64, date1904 bool) (text string, ok bool) {
	if days >= lastDay+1 {
		return "", false
	}
	moment, err := excelize.ExcelDateToTime(days, date1904)
	switch {
	case err != nil:
		return "", false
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
