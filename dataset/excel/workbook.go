package excel

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"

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
	links, err := b.readLinks(main)
	if err != nil {
		return nil, err
	}
	if err := b.describe(main, links); err != nil {
		return nil, err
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

func (b *workbook) readDescription(part string) ([]byte, error) {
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
	return text, nil
}

// links are the paths of the parts that a part refers to.
type links struct{ byID, byKind map[string]string }

// readLinks returns the links of a part, or for "" those of the archive.
func (b *workbook) readLinks(from string) (links, error) {
	folder, name := path.Split(from)
	part := folder + "_rels/" + name + ".rels"
	text, err := b.readDescription(part)
	if err != nil {
		return links{}, err
	}
	var list struct {
		Links []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		} `xml:"Relationship"`
	}
	if err := xml.Unmarshal(text, &list); err != nil {
		return links{}, inPart(part, damagedXML(err))
	}
	found := links{map[string]string{}, map[string]string{}}
	for _, link := range list.Links {
		target, absolute := strings.CutPrefix(strings.ReplaceAll(link.Target, `\`, "/"), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		found.byID[link.ID], found.byKind[path.Base(link.Type)] = target, target
	}
	return found, nil
}

func (b *workbook) describe(main string, links links) error {
	outline, err := b.outline(main, links.byKind["styles"])
	if err != nil {
		return err
	}
	file, err := excelize.OpenReader(outline, excelize.Options{UnzipXMLSizeLimit: maxDescriptionBytes})
	if err != nil {
		return damagedXML(err)
	}
	defer func() { _ = file.Close() }() // it has no temporary files to remove
	book := file.WorkBook
	taken := map[string]bool{}
	for _, s := range book.Sheets.Sheet {
		part := strings.ToLower(links.byID[s.ID])
		if part == "" && s.State == "veryHidden" { // a module of macros from an old workbook
			continue
		}
		if taken[part] {
			return damaged("the sheet %s has no part of its own", message.Quote(s.Name))
		}
		b.sheets, taken[part] = append(b.sheets, sheet{s.Name, part, s.State != "" && s.State != "visible"}), true
	}
	if len(b.sheets) == 0 {
		return damaged("it lists no sheets")
	}
	b.date1904 = book.WorkbookPr != nil && book.WorkbookPr.Date1904
	b.stale = book.CalcPr != nil && book.CalcPr.FullCalcOnLoad != nil && *book.CalcPr.FullCalcOnLoad
	b.isDate, err = findDateStyles(file)
	return err
}

// outline returns the workbook with only its list of sheets and its styles,
// because excelize unpacks every part that it is given.
func (b *workbook) outline(main, styles string) (io.Reader, error) {
	const rootLinks = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="main" Type="` +
		excelize.SourceRelationshipOfficeDocument + `" Target="xl/workbook.xml"/></Relationships>`
	var err error
	parts := map[string][]byte{"_rels/.rels": []byte(rootLinks)}
	if parts["xl/workbook.xml"], err = b.readDescription(main); err != nil {
		return nil, err
	}
	if styles != "" {
		if parts["xl/styles.xml"], err = b.readDescription(styles); err != nil {
			return nil, err
		}
	}
	var outline bytes.Buffer
	w := zip.NewWriter(&outline)
	for name, text := range parts {
		member, err := w.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		if err == nil {
			_, err = member.Write(text)
		}
		if err != nil {
			return nil, err
		}
	}
	return &outline, w.Close()
}
