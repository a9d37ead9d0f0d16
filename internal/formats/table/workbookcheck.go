package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/work"
)

func damagedWorkbook(cause any) error {
	return fault.WithHint(fault.Invalid("", "the file is a zip archive or a workbook that is damaged or cut short (%s); "+
		"export it as CSV, or send it again", fault.Clip(fmt.Sprint(cause))), fault.HintMangledBinary)
}

// checkWorkbook does what the library leaves out: it reads a damaged sheet as far as it can and says nothing,
// and it takes memory unasked. The returned cost is the library's, and is reserved.
func checkWorkbook(f *text.File, index *workbookIndex) (work.Cost, error) {
	archive, err := zip.NewReader(bytes.NewReader(f.Data), int64(len(f.Data)))
	if err != nil {
		return work.Cost{}, damagedWorkbook(err)
	}
	if !holds(archive, "workbook.xml") {
		return work.Cost{}, refuseArchive(archive)
	}
	var size int64 // as declared, which archive/zip holds each part to
	for _, part := range archive.File {
		size += int64(min(part.UncompressedSize64, uint64(text.Limit(f.Limits.Bytes))+1))
		if err := f.Limits.CheckBytes(size); err != nil {
			return work.Cost{}, err
		}
	}
	// The library holds up to three copies of a part. It streams a sheet's rows, and makes a struct of any other
	// element. The XML is parsed three times.
	const copies, perElement, stepsPerByte = 4, 256, 300
	cost := work.Cost{Bytes: copies * float64(size), Flops: work.ScalarFlops * stepsPerByte * float64(size)}
	if err := work.Reserve(f.Ctx, cost); err != nil {
		return work.Cost{}, err
	}
	var structs work.Cost
	for _, part := range archive.File {
		elements, err := checkPart(f, part, index)
		if err != nil {
			return work.Cost{}, text.OrCancelled(f.Ctx, damagedWorkbook(err))
		}
		structs.Bytes += perElement * float64(elements)
	}
	for _, name := range slices.Sorted(maps.Keys(index.needed)) {
		if !holds(archive, name) {
			return work.Cost{}, damagedWorkbook("it lacks " + name)
		}
	}
	return cost.Plus(structs), work.Reserve(f.Ctx, structs)
}

// checkPart verifies a part's checksum and its XML, and counts the elements that are held at once. It also
// fills the index.
func checkPart(f *text.File, part *zip.File, index *workbookIndex) (elements int, err error) {
	content, err := part.Open()
	if err != nil {
		return 0, err
	}
	if extension := strings.ToLower(path.Ext(part.Name)); extension != ".xml" && extension != ".rels" ||
		strings.HasPrefix(part.Name, "customXml") { // which may be UTF-16, and is never read
		_, err = io.CopyN(io.Discard, content, int64(part.UncompressedSize64))
		return 0, err
	}
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	name, depth, held, isSheet := path.Base(part.Name), 0, 0, false
	for err == nil {
		var token xml.Token
		switch token, err = decoder.Token(); token := token.(type) {
		case xml.StartElement:
			if isSheet = isSheet || depth == 0 && token.Name.Local == "worksheet"; isSheet && token.Name.Local == "row" {
				held, err = 0, f.Ctx.Err()
			}
			if depth, held = depth+1, held+1; depth > text.MaxDepth {
				err = errors.New("its XML nests too deeply")
			}
			elements = max(elements, held)
			index.note(name, isSheet, token)
		case xml.EndElement:
			depth--
		}
	}
	if err == io.EOF { //nolint:errorlint // a wrapped EOF is a part that is cut short
		err = nil
	}
	return elements, err
}

// holds reports whether the name of some part ends in a suffix, in any letter case.
func holds(archive *zip.Reader, suffix string) bool {
	return slices.ContainsFunc(archive.File, func(part *zip.File) bool {
		return strings.HasSuffix(strings.ToLower(part.Name), suffix)
	})
}

// refuseArchive names a zip archive that is no workbook by what it holds.
func refuseArchive(archive *zip.Reader) error {
	for _, kind := range []struct{ suffix, what, remedy string }{
		{".shp", "a zipped shapefile", text.ExportShapes},
		{".kml", "a KMZ map", text.ExportShapes},
		{".npy", "a NumPy archive (npz)", text.ExportArray},
		{".pkl", "a PyTorch file, which holds a pickle", text.ExportArray},
		{"workbook.bin", "a binary Excel workbook (xlsb)", text.ExportSheet},
		{"content.xml", "an OpenDocument file (ods)", text.ExportSheet},
	} {
		if holds(archive, kind.suffix) {
			return text.Unreadable(kind.what, kind.remedy)
		}
	}
	return text.Unreadable("a zip archive", "unzip it, and send the one file in it, such as a CSV, plain or gzipped")
}
