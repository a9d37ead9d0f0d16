package text

import (
	"bytes"
	"cmp"
	"context"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"graphpsd/internal/fault"
)

// sniffSize is how many bytes are looked at for signs of an encoding.
const sniffSize = 512

// charset is a text encoding and its name.
type charset struct {
	name string
	encoding.Encoding
}

var (
	utf8Charset = charset{"UTF-8", unicode.UTF8}
	utf16LE     = charset{"UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	utf16BE     = charset{"UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}

	xmlDeclaration = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)`)
)

// charsetNamed knows the names of the WHATWG standard, and Windows' numbers.
func charsetNamed(name string) (charset, bool) {
	name = strings.ReplaceAll(strings.ToLower(name), "_", "-")
	aliases := map[string]string{
		"cp932": "sjis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874",
		"latin-1": "latin1", "utf-8-sig": "utf-8", "mac-roman": "macintosh",
	}
	if alias, ok := aliases[name]; ok {
		name = alias
	}
	e, err := htmlindex.Get(name)
	if err != nil || e == encoding.Replacement {
		return charset{}, false
	}
	if e == unicode.UTF8 {
		return utf8Charset, true
	}
	name, err = htmlindex.Name(e)
	return charset{name, e}, err == nil
}

// CheckEncoding refuses an unknown value of the encoding option.
func CheckEncoding(name string) error {
	if _, ok := charsetNamed(name); ok {
		return nil
	}
	return fault.Invalid("", "%q is not a known encoding; use a name such as utf-8, utf-16le, windows-1252 or shift_jis",
		fault.Clip(name))
}

// markedCharset finds the encoding from a byte-order mark, or from the zero bytes
// that UTF-16 gives to ASCII.
func markedCharset(data []byte) (charset, bool) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xef\xbb\xbf"):
		return utf8Charset, true
	case starts("\xff\xfe\x00\x00"):
		return charset{"UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}, true
	case starts("\x00\x00\xfe\xff"):
		return charset{"UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}, true
	case starts("\xff\xfe"):
		return utf16LE, true
	case starts("\xfe\xff"):
		return utf16BE, true
	}
	var zeros [2]int
	sample := data[:min(len(data), sniffSize)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch { // most of the bytes on one side are zero, and hardly any on the other
	case zeros[1] > len(sample)/4 && zeros[0] <= zeros[1]/8:
		return utf16LE, true
	case zeros[0] > len(sample)/4 && zeros[1] <= zeros[0]/8:
		return utf16BE, true
	}
	return charset{}, false
}

// declaredCharset finds the encoding from an XML declaration. One that could be read
// as ASCII is not UTF-16, whatever it says.
func declaredCharset(data []byte) (charset, bool) {
	match := xmlDeclaration.FindSubmatch(data[:min(len(data), sniffSize)])
	if match == nil {
		return charset{}, false
	}
	c, ok := charsetNamed(string(match[1]))
	return c, ok && !strings.HasPrefix(c.name, "utf-16")
}

// firstInvalid returns the offset of the first byte that is not UTF-8, or -1.
func firstInvalid(data []byte) int {
	if utf8.Valid(data) {
		return -1
	}
	for i := 0; ; {
		r, size := utf8.DecodeRune(data[i:])
		if r == utf8.RuneError && size <= 1 {
			return i
		}
		i += size
	}
}

// Decode returns a JSON body as UTF-8. It may be gzipped, have a byte-order mark,
// or be UTF-16. Plain UTF-8 is not copied.
func Decode(data []byte, l Limits) ([]byte, error) {
	f, err := Unpack(context.Background(), data, l)
	if err == nil {
		err = refuseBinary(f.Data)
	}
	if err != nil {
		return nil, err
	}
	c, _ := markedCharset(f.Data)
	return cmp.Or(c, utf8Charset).toUTF8(f.Data)
}

// toUTF8 trusts a byte-order mark first, then the option, then an XML declaration.
func (f *File) toUTF8(data []byte, encoding string) ([]byte, error) {
	c, known := markedCharset(data)
	if !known {
		c, known = charsetNamed(encoding)
	}
	if !known {
		c, known = declaredCharset(data)
	}
	switch {
	case known:
		f.Note("%s text", c.name)
		return c.toUTF8(data)
	case utf8.Valid(data):
		return data, nil
	case bytes.IndexByte(data[:min(len(data), sniffSize)], 0) >= 0:
		return nil, fault.Invalid("",
			"the file is not text; export it as CSV, or give its encoding option, such as encoding=utf-16le")
	}
	f.guessed = true
	f.Note("not UTF-8, so read as windows-1252")
	return fromWestern(data), nil
}

// fromWestern reads as windows-1252 the bytes that are not UTF-8, which also repairs a
// file that was edited in both encodings.
func fromWestern(data []byte) []byte {
	text := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text
}

// CheckGuess judges a guessed encoding by the only text that matters, the nodes'
// names. Western words have an accent here and there; other scripts come out as runs.
func (f *File) CheckGuess(names []string) error {
	if !f.guessed {
		return nil
	}
	const maxAccents = 2 // in a row, as in "Jääski"
	example := ""
	for _, name := range names {
		run := 0
		for _, r := range name {
			if run++; r < utf8.RuneSelf {
				run = 0
			} else if example == "" {
				example = name
			}
			if run > maxAccents || r == utf8.RuneError {
				return fault.Invalid("encoding",
					"line %d: the file is not UTF-8, and as windows-1252 a name reads %q; save it as UTF-8, "+
						"or name its code page, such as encoding=windows-1251, gbk, shift_jis or euc-kr",
					LineAt(f.Data, max(0, bytes.Index(f.Data, []byte(name)))), fault.Clip(name))
			}
		}
	}
	if example != "" {
		f.Warn("guessed_encoding", "The file is not UTF-8, and was read as windows-1252. "+
			"If the name %q looks wrong, set the encoding option.", fault.Clip(example))
	}
	return nil
}

// toUTF8 decodes data and drops its byte-order marks. It refuses bytes that have no
// meaning in the encoding.
func (c charset) toUTF8(data []byte) ([]byte, error) {
	var bad int
	if c.name == utf8Charset.name {
		bad = firstInvalid(data)
	} else {
		var err error
		if data, err = c.NewDecoder().Bytes(data); err != nil {
			return nil, fault.Invalid("encoding", "the file is not %s (%v); save it as UTF-8", c.name, err)
		}
		bad = bytes.Index(data, []byte(string(utf8.RuneError)))
	}
	if bad >= 0 {
		return nil, fault.Invalid("", "line %d is not valid %s; "+
			"save the text as UTF-8, or give a file's encoding option, such as encoding=windows-1252", LineAt(data, bad), c.name)
	}
	return bytes.TrimLeft(data, "\ufeff"), nil
}
