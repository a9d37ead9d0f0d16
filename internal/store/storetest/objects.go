package storetest

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"os"
	"path/filepath"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"graphpsd/internal/store"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/testkit"
)

// Object is a stored object seen from outside: as a file, or through the NATS
// client's own object store.
type Object struct {
	t      testing.TB
	name   string
	file   string
	bucket jetstream.ObjectStore
}

// Locate finds an object in the bucket "graphs", "cache" or "jobs".
func Locate(t testing.TB, c store.Config, bucket, name string) Object {
	if c.NATS == nil {
		return Object{t: t, file: filepath.Join(c.Dir, bucket, name)}
	}
	objects := testkit.Must(Connect(t, c).ObjectStore(t.Context(), blob.DefaultNATSPrefix+"-"+bucket))
	return Object{t: t, name: name, bucket: objects}
}

// Connect returns a client of the store's NATS server.
func Connect(t testing.TB, c store.Config) jetstream.JetStream {
	conn := testkit.Must(nats.Connect(c.NATS.URL, nats.Timeout(patience)))
	t.Cleanup(conn.Close)
	return testkit.Must(jetstream.New(conn, jetstream.WithDefaultTimeout(patience)))
}

// Bytes returns the object with its envelope.
func (o Object) Bytes() []byte {
	if o.bucket == nil {
		return testkit.Must(os.ReadFile(o.file))
	}
	return testkit.Must(o.bucket.GetBytes(o.t.Context(), o.name))
}

// Rewrite replaces the object by what edit makes of it, and returns that.
func (o Object) Rewrite(edit func([]byte) []byte) []byte {
	data := edit(o.Bytes())
	if o.bucket == nil {
		return testkit.Must(data, os.WriteFile(o.file, data, 0o600))
	}
	head := base64.StdEncoding.EncodeToString(data[:min(len(data), 256)])
	meta := jetstream.ObjectMeta{Name: o.name, Metadata: map[string]string{"graphpsd_head": head}}
	testkit.Must(o.bucket.Put(o.t.Context(), meta, bytes.NewReader(data)))
	return data
}

// FlipLastBit damages the end of an object's content, and leaves its header whole.
func FlipLastBit(data []byte) []byte {
	data[len(data)-5] ^= 1
	return data
}

// NextVersion makes an object look as if the next storage format had written it.
func NextVersion(data []byte) []byte {
	binary.LittleEndian.PutUint32(data[8:], blob.Version+1)
	binary.LittleEndian.PutUint32(data[12:], crc32.Checksum(data[:12], crc32.MakeTable(crc32.Castagnoli)))
	return data
}
