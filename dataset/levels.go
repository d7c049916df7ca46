package dataset

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

const (
	// gapLevel is the level of missing text under MissingKeep. No cell has it, since
	// an empty one is missing.
	gapLevel = ""
	// newLevel is the code of any level that the schema lacks.
	newLevel = -1
)

func (c *column) hasLevel(text string) bool {
	code, seen := c.codes[text]
	return seen && code != newLevel || c.saved != nil && slices.Contains(c.saved.Levels, text)
}

// readLevel returns the code of a level.
func (t *table) readLevel(c *column, cell []byte, line int) (float64, error) {
	levels := len(c.levels)
	code, err := t.codeOf(c, cell, line)
	if err != nil {
		return 0, err
	}
	if code == newLevel {
		c.unusable.add(cell, line)
	}
	if len(c.levels) == levels || levels != limit.Levels {
		return float64(code), nil
	}
	// Past the limit levels go unrecorded, so a column that holds numbers cannot wait for the end.
	hasWords := c.words > 0
	if (hasWords || !c.isOpen()) && !c.isQuantity(len(c.levels)) {
		return float64(code), nil
	}
	if err := t.makeQuantity(c); err != nil {
		return 0, err
	}
	c.settled = hasWords
	return t.readCell(c, cell, line)
}

// codeOf gives 0 for a level past the limits, since such a column is skipped or refused.
// Words and numbers each have a limit, so that either can outvote the other in any order.
func (t *table) codeOf(c *column, cell []byte, line int) (int, error) {
	code, known := c.codes[string(cell)]
	bounded := c.saved == nil && c.role != label && !c.categorical
	if known || bounded && (c.words > limit.Levels+1 || len(c.levels)-c.words > limit.Levels && !cells.IsText(cell)) {
		return code, nil
	}
	return t.newSpelling(c, string(cell), line)
}

func (c *column) addLevel(level string, line int) (code int) {
	c.levels, c.levelLines = append(c.levels, level), append(c.levelLines, line)
	if c.role != label && cells.IsText([]byte(level)) {
		c.words++
	}
	return len(c.levels) - 1
}

// respell gives its true spelling to a level that was read as a number, if text is one.
func (t *table) respell(c *column, text string) (code int, found bool) {
	if len(c.guessed) == 0 {
		return 0, false
	}
	v, ok := t.peek(c, []byte(text))
	code, found = c.guessed[v]
	if !ok || !found {
		return 0, false
	}
	c.levels[code] = text
	delete(c.guessed, v)
	return code, true
}

// newSpelling finds or makes the level of a text that the column has not had before.
func (t *table) newSpelling(c *column, text string, line int) (int, error) {
	if c.codes == nil {
		c.codes = map[string]int{}
	}
	level := norm.NFC.String(text)
	code, known := c.codes[level]
	if !known {
		code, known = t.respell(c, level)
	}
	switch {
	case known:
	case c.saved != nil:
		code = t.findLevel(c, level)
		if code == newLevel && !t.opts.Tolerant {
			return 0, t.errorAt(c, line, "the model has never seen the level %s; it knows %s", message.Quote(text), message.List(c.levels))
		}
	case c.categorical && len(c.levels) == limit.Levels:
		return 0, t.errorAt(c, line, "the limit for "+option.Categorical+" is %d levels", limit.Levels)
	default:
		code = c.addLevel(level, line)
	}
	c.codes[text], c.codes[level] = code, code
	return code, nil
}

// findLevel looks for a schema's level by each of the spellings of a text in turn.
// It returns newLevel unless one of them leads to a single level.
func (t *table) findLevel(c *column, text string) int {
	if c.spelled == nil {
		c.spelled = map[spelling][]int{}
		for code, level := range c.levels {
			for _, s := range t.spellings(level, number.Parse) {
				c.spelled[s] = append(c.spelled[s], code)
			}
		}
	}
	for _, s := range t.spellings(text, t.notation.Parse) {
		if codes := c.spelled[s]; len(codes) == 1 && c.levels[codes[0]] != gapLevel {
			return codes[0]
		}
	}
	return newLevel
}

// A spelling is a text with some of its differences from others taken away.
type spelling struct{ ignoring, text string }

// spellings allows for what saving a file again does to a level: 1 becomes 1.0, and
// True becomes TRUE. Tolerant reading also allows for slips in typing.
func (t *table) spellings(text string, parse func([]byte) (float64, bool)) []spelling {
	all := []spelling{{"nothing", text}, {"case", strings.ToLower(strings.ToUpper(text))}}
	if v, ok := parse([]byte(text)); ok {
		all = append(all, spelling{"notation", strconv.FormatFloat(v, 'g', -1, 64)})
		if isFraction(v) {
			all = append(all, spelling{"precision", asSingle(v)})
		}
	}
	if t.opts.Tolerant {
		all = append(all, spelling{"slips", withoutSlips(text)})
	}
	return all
}

// asSingle gives a float32 that was widened, such as 0.30000001192092896, its own digits back.
func asSingle(v float64) string {
	if float64(float32(v)) == v {
		return strconv.FormatFloat(v, 'g', -1, 32)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// withoutSlips evens out case, spaces, the width of letters and a final full stop.
func withoutSlips(level string) string {
	return strings.ToLower(strings.TrimRight(strings.Join(strings.Fields(norm.NFKC.String(level)), " "), ".,;"))
}

func (t *table) noteNewLevels() {
	for _, c := range t.predictors {
		if s := c.unusable; s.count > 0 {
			t.notef("column %s has a level that the model has never seen in %s, first %s on %s: predicted as an average level, so less surely than any interval says",
				message.Quote(c.name), message.Count(s.count, "row"), message.Quote(s.first), t.place(s.line))
		}
	}
}

// keptLevels returns the levels of the rows that are kept: numbers by value, then words.
func (c *column) keptLevels() (levels []string) {
	for code, rows := range c.tally.byLevel {
		if rows > 0 {
			levels = append(levels, c.levels[code])
		}
	}
	value := func(level string) float64 {
		if v, ok := number.Parse([]byte(level)); ok {
			return v
		}
		return math.Inf(1)
	}
	slices.SortFunc(levels, func(a, b string) int { return cmp.Or(cmp.Compare(value(a), value(b)), cmp.Compare(a, b)) })
	return levels
}
