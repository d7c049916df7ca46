package excel

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
)

// Different strings, or ranges, do not pack into much less than a byte each.
const (
	freeItems    = 1 << 20
	itemsPerByte = 4
)

func (b *workbook) mostItems() int64 { return freeItems + itemsPerByte*b.size }

func (b *workbook) readStrings(part string) error {
	s, err := b.scan(part)
	if err != nil {
		return err
	}
	defer s.member.Close()
	var text []byte
	for int64(len(b.strings)) <= b.mostItems() {
		if _, found, err := s.find("si"); err != nil {
			return err
		} else if !found {
			return s.finish()
		}
		text, err = s.appendRichText(text[:0])
		if err != nil {
			return err
		}
		b.strings = append(b.strings, unescape(text))
	}
	return fmt.Errorf("it has over %d strings, the limit for a file of %d bytes", len(b.strings)-1, b.size)
}

// appendRichText joins the runs of a string, without their fonts and phonetic guides.
func (s *scanner) appendRichText(text []byte) ([]byte, error) {
	for {
		element, found, err := s.child()
		if !found {
			return text, err
		}
		switch element.Name.Local {
		case "t":
			text, err = s.appendText(text)
		case "r":
			text, err = s.appendRichText(text)
		default:
			err = s.leave()
		}
		if err != nil {
			return nil, err
		}
	}
}

// A character that XML cannot hold is written in UTF-16, as in _x000D_.
var escapes = regexp.MustCompile(`(_x[[:xdigit:]]{4}_)+`)

func unescape(stored []byte) string {
	text := string(stored)
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapes.ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[len("_x000D_"):] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16) // it has matched
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}
