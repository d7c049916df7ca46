package excel

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/archive"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// The parts that describe a workbook are decoded whole, into many times their size.
const (
	maxDescriptionBytes = 1 << 26
	maxDescriptionItems = 1 << 22 // tags and attributes
)

type sheet struct {
	name, part string
	hidden     bool
}

// A workbook has what is needed to read the cells of any of its sheets.
type workbook struct {
	ctx      context.Context
	parts    *archive.Archive
	size     int64
	sheets   []sheet
	strings  []string // that cells refer to by number
	isDate   []bool   // for each style
	date1904 bool
	stale    bool // its writer left the formulas to be calculated when it is opened
}

func openWorkbook(ctx context.Context, file format.File) (*workbook, error) {
	parts, err := archive.Open(file)
	if err != nil {
		return nil, err
	}
	b := &workbook{ctx: ctx, parts: parts, size: file.Size}
	top, err := b.readLinks("")
	if err != nil {
		return nil, err
	}
	main := top.byKind["officeDocument"]
	if main == "" {
		return nil, damaged("it does not say which part lists the sheets")
	}
	links, err := b.readLinks(main)
	if err != nil {
		return nil, err
	}
	if err := b.describe(main, links); err != nil {
		return nil, err
	}
	if part := links.byKind["styles"]; part != "" {
		b.isDate, err = b.findDateStyles(part)
		if err != nil {
			return nil, err
		}
	}
	if part := links.byKind["sharedStrings"]; part != "" && parts.Has(part) {
		if err := b.readStrings(part); err != nil {
			return nil, inPart(part, err)
		}
	}
	return b, nil
}

func inPart(part string, err error) error {
	return fmt.Errorf("part %s of the workbook: %w", message.Quote(part), err)
}

func damaged(cause string, args ...any) error {
	return fmt.Errorf("the workbook is damaged: "+cause, args...)
}

// decodePart reads a part that describes the workbook. An empty one says nothing.
func decodePart[T any](b *workbook, part string) (*T, error) {
	member, err := b.parts.Member(part)
	if err != nil {
		return nil, inPart(part, err)
	}
	defer member.Close()
	if member.Size > maxDescriptionBytes {
		return nil, inPart(part, fmt.Errorf("it has %d bytes; the limit is %d", member.Size, maxDescriptionBytes))
	}
	text, err := io.ReadAll(member)
	if err != nil {
		return nil, inPart(part, err)
	}
	if items := bytes.Count(text, []byte("<")) + bytes.Count(text, []byte("=")); items > maxDescriptionItems {
		return nil, inPart(part, fmt.Errorf("it has %d tags and attributes; the limit is %d", items, maxDescriptionItems))
	}
	decoded := new(T)
	if err := xml.Unmarshal(text, decoded); err != nil && !errors.Is(err, io.EOF) {
		return nil, inPart(part, damagedXML(err))
	}
	return decoded, nil
}

// links are the paths of the parts that a part refers to.
type links struct {
	byID, byKind map[string]string
	tables       []string
}

// linksPart names the part that has the links of another, or for "" those of the archive.
func linksPart(of string) string {
	folder, name := path.Split(of)
	return folder + "_rels/" + name + ".rels"
}

func (b *workbook) readLinks(from string) (links, error) {
	list, err := decodePart[struct {
		Links []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		} `xml:"Relationship"`
	}](b, linksPart(from))
	if err != nil {
		return links{}, err
	}
	found := links{byID: map[string]string{}, byKind: map[string]string{}}
	for _, link := range list.Links {
		target, absolute := strings.CutPrefix(strings.ReplaceAll(link.Target, `\`, "/"), "/")
		if !absolute {
			target = path.Join(path.Dir(from), target)
		}
		kind := path.Base(link.Type)
		found.byID[link.ID], found.byKind[kind] = target, target
		if kind == "table" {
			found.tables = append(found.tables, strings.ToLower(target))
		}
	}
	return found, nil
}

// describe reads the list of sheets, and the settings that bear on their cells.
func (b *workbook) describe(main string, links links) error {
	book, err := decodePart[struct {
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			Link  string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
	}](b, main)
	if err != nil {
		return err
	}
	b.date1904, b.stale = book.Properties.Date1904, book.Calculation.OnLoad
	taken := map[string]bool{}
	for _, s := range book.Sheets {
		part := strings.ToLower(links.byID[s.Link])
		if part == "" && s.State == "veryHidden" { // a module of macros from an old workbook
			continue
		}
		if taken[part] {
			return damaged("the sheet %s has no part of its own", message.Quote(s.Name))
		}
		taken[part] = true
		b.sheets = append(b.sheets, sheet{s.Name, part, s.State != "" && s.State != "visible"})
	}
	if len(b.sheets) == 0 {
		return damaged("it lists no sheets")
	}
	return nil
}
