package text

import (
	"bytes"

	"graphpsd/internal/fault"
)

// refuseBinary names the binary files that are likely to be sent by mistake.
func refuseBinary(data []byte) error {
	const export, extract = "export it as CSV", "send the one file in it, plain or gzipped"
	for _, kind := range []struct {
		offset              int
		magic, what, remedy string
	}{
		{0, "PK\x03\x04", "a zip archive or a spreadsheet (xlsx, ods)", "unzip it, or " + export},
		{0, "\xd0\xcf\x11\xe0", "an Excel workbook", export},
		{0, "\x93NUMPY", "a NumPy array", "write it with numpy.savetxt"},
		{0, "\x89HDF", "an HDF5 file", export},
		{0, "PAR1\x15", "a Parquet file", export},
		{0, "MATLAB 5.0 MAT", "a MAT-file", "write it with writematrix"},
		{0, "\x1f\x8b", "gzipped twice", extract},
		{0, "\xfd7zXZ", "compressed with xz", extract},
		{0, "\x28\xb5\x2f\xfd", "compressed with zstd", extract},
		{4, "1AY&SY", "compressed with bzip2", extract},
		{257, "ustar\x00", "a tar archive", extract},
		{257, "ustar  \x00", "a tar archive", extract},
	} {
		if len(data) > kind.offset && bytes.HasPrefix(data[kind.offset:], []byte(kind.magic)) {
			return fault.Invalid("", "the file is %s, which cannot be read; %s", kind.what, kind.remedy)
		}
	}
	return nil
}
