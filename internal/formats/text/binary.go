package text

import (
	"bytes"
	"regexp"

	"graphpsd/internal/fault"
)

// How to export what cannot be read.
const (
	ExportArray  = "write the array with numpy.savetxt"
	ExportShapes = "export its points as GeoJSON or CSV, with QGIS or ogr2ogr"
	ExportSheet  = "save it as xlsx or CSV, without a password"
)

// Unreadable refuses a kind of file by its name.
func Unreadable(what, remedy string) error {
	return fault.Invalid("", "the file is %s, which cannot be read; %s", what, remedy)
}

// textPickle matches the start of a pickle of protocol 0 or 1, which have no signature: a container or a class,
// and then its place in the memo.
var textPickle = regexp.MustCompile(`^\(*(\([ld]p\d\n|[\]}]q[\x00\x01]|c[\w.]+\n\w+\n(p\d\n|q[\x00\x01]))`)

// refuseBinary names the binary files that are likely to be sent by mistake.
func refuseBinary(data []byte) error {
	const (
		export, extract = "export it as CSV", "send the one file in it, plain or gzipped"
		exportFrame     = "load it with pandas, and write it with to_csv"
		exportGrid      = "open it with xarray, and write the stations' series with to_dataframe().to_csv"
		exportR         = "load it in R, and write it with write.csv"
	)
	laterPickle := len(data) > 2 && data[0] == 0x80 && data[1] >= 2 && data[1] <= 5 // and its protocol
	if laterPickle || textPickle.Match(data[:min(len(data), sniffSize)]) {
		return fault.Invalid("", "the file is a Python pickle, which is never opened, since that can run code; "+
			"if you trust it, load it in Python, and export it as CSV with numpy.savetxt or DataFrame.to_csv")
	}
	for _, kind := range []struct {
		offset              int
		magic, what, remedy string
	}{
		{0, "PK\x03\x04", "a zip archive or a workbook", "send a workbook as a file of a form, or " + export},
		{0, "PAR1\x15", "a Parquet file", "send it as a file of a form"},
		{0, "PARE\x15", "an encrypted Parquet file", exportFrame},
		{0, "\xd0\xcf\x11\xe0", "an old (xls) or encrypted Excel workbook", ExportSheet},
		{0, "\x93NUMPY", "a NumPy array (npy)", ExportArray},
		{0, "\x89HDF", "an HDF5 or NetCDF-4 file", "load it with pandas.read_hdf or xarray, and " + export},
		{0, "\x0e\x03\x13\x01", "an HDF4 file", exportGrid},
		{0, "CDF\x01", "a NetCDF file", exportGrid},
		{0, "CDF\x02", "a NetCDF file", exportGrid},
		{0, "CDF\x05", "a NetCDF file", exportGrid},
		{0, "GRIB\x00", "a GRIB file", exportGrid},
		{0, "GRIB\xff", "a GRIB file", exportGrid},
		{len("MATLAB 5.0"), " MAT-file", "a MATLAB MAT-file (.mat)", "write it with writematrix, or a case with savecase"},
		{0, "\x00\x00\x27\x0a", "a shapefile", ExportShapes},
		{0, "SQLite format 3\x00", "an SQLite database or a GeoPackage", "export a table as CSV, or its points as GeoJSON"},
		{0, "ARROW1\x00", "an Arrow (Feather) file", "write it as Parquet or CSV"},
		{0, "Obj\x01", "an Avro file", "write it as Parquet or CSV"},
		{0, "X\n\x00\x00\x00", "an R data file (rds)", exportR},
		{len("RDX2"), "\nX\n\x00", "an R data file (RData)", exportR},
		{0, "<stata_dta>", "a Stata file", exportFrame},
		{0, "$FL2@", "an SPSS file", exportFrame},
		{0, "%PDF-", "a PDF document", "send the table that it was made from"},
		{0, "\x1f\x8b", "gzipped twice", extract},
		{0, "\xfd7zXZ", "compressed with xz", extract},
		{0, "\x28\xb5\x2f\xfd", "compressed with zstd", extract},
		{4, "1AY&SY", "compressed with bzip2", extract},
		{0, "7z\xbc\xaf", "a 7-Zip archive", extract},
		{0, "Rar!\x1a", "a RAR archive", extract},
		{257, "ustar\x00", "a tar archive", extract},
		{257, "ustar  \x00", "a tar archive", extract},
	} {
		if len(data) > kind.offset && bytes.HasPrefix(data[kind.offset:], []byte(kind.magic)) {
			return Unreadable(kind.what, kind.remedy)
		}
	}
	return nil
}
