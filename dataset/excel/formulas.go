package excel

// Programs that cannot calculate save a formula with no result, or with 0, and mark the
// workbook as stale. But their users may supply the results, and then 0 is one like any other.

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

const noResult = "the formula has no saved result: open the workbook in a spreadsheet program, recalculate it and save it"

func (c *storedCell) lacksResult() bool {
	return c.hasFormula && (!c.hasValue || c.kind == numberCell && len(c.value) == 0)
}

func (c *storedCell) resultIsZero() bool {
	return c.hasFormula && c.kind == numberCell && string(c.value) == "0"
}

// A resultSurvey says, for each column with saved results, whether any is other than 0.
type resultSurvey map[int]bool

func (s resultSurvey) add(c *storedCell, column int) {
	if c.hasFormula && len(c.value) > 0 {
		s[column] = s[column] || !c.resultIsZero()
	}
}

// trustZeros reads a sheet through, to see whether results other than 0 were saved above
// its totals. If so, it has a note on the columns that show none of their own.
func (b *workbook) trustZeros(s sheet, totals map[int][]totals) (trusted bool, notes []string, err error) {
	rows, err := b.openSheet(s)
	if err != nil {
		return false, nil, err
	}
	defer rows.close()
	rows.totals, rows.survey = totals, resultSurvey{}
	for err == nil {
		_, _, err = rows.Next()
	}
	if !errors.Is(err, io.EOF) {
		return false, nil, err
	}
	var allZero []string
	for _, column := range slices.Sorted(maps.Keys(rows.survey)) {
		if !rows.survey[column] {
			allZero = append(allZero, columnName(column))
		}
	}
	trusted = len(allZero) < len(rows.survey)
	if trusted && len(allZero) > 0 {
		notes = []string{fmt.Sprintf("every formula in column %s of the sheet has the saved result 0, which may stand for none: if so, recalculate the workbook in a spreadsheet program and save it",
			strings.ReplaceAll(message.List(allZero), `"`, ""))}
	}
	return trusted, notes, nil
}
