package store_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

func writeFile(t *testing.T, content []byte) string {
	file := filepath.Join(t.TempDir(), "file")
	testkit.NoError(t, os.WriteFile(file, content, 0o600))
	return file
}

func wantRefused(t *testing.T, c store.Config) error {
	t.Helper()
	_, err := store.Open(t.Context(), c)
	if err == nil || !strings.Contains(err.Error(), "--nats-url") {
		t.Fatalf("Open with %+v: %v", *c.NATS, err)
	}
	return err
}

func TestPasswordIsUsedAndNeverQuoted(t *testing.T) {
	c := storetest.StartNATS(t, func(o *server.Options) { o.Username, o.Password = "user", "s3cret/" }).Config()
	address := strings.TrimPrefix(c.NATS.URL, "nats://")
	for _, credentials := range []string{"", "user:s3cret-wrong@", "user:s3cret/@", "user:s3cret%@"} {
		c.NATS.URL = "nats://" + credentials + address
		if err := wantRefused(t, c); strings.Contains(err.Error(), "s3cret") {
			t.Errorf("with %q: %v", credentials, err)
		}
	}
	c.NATS.URL = "nats://user:s3cret%2F@" + address
	open(t, c).register(path(3), true)
}

func TestCredentialsFile(t *testing.T) {
	public := func(key nkeys.KeyPair) string { return testkit.Must(key.PublicKey()) }
	operator, user := testkit.Must(nkeys.CreateOperator()), testkit.Must(nkeys.CreateUser())
	system, team := testkit.Must(nkeys.CreateAccount()), testkit.Must(nkeys.CreateAccount())
	teamClaims, accounts := jwt.NewAccountClaims(public(team)), &server.MemAccResolver{}
	teamClaims.Limits.DiskStorage = jwt.NoLimit
	for _, claims := range []*jwt.AccountClaims{jwt.NewAccountClaims(public(system)), teamClaims} {
		testkit.NoError(t, accounts.Store(claims.Subject, testkit.Must(claims.Encode(operator))))
	}
	c := storetest.StartNATS(t, func(o *server.Options) {
		o.TrustedKeys, o.AccountResolver, o.SystemAccount = []string{public(operator)}, accounts, public(system)
	}).Config()
	_ = wantRefused(t, c)
	token := testkit.Must(jwt.NewUserClaims(public(user)).Encode(team))
	c.NATS.CredsFile = writeFile(t, testkit.Must(jwt.FormatUserConfig(token, testkit.Must(user.Seed()))))
	open(t, c).register(path(3), true)
}

func TestTLSInBothDirections(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // for its self-signed certificate
	lender.Close()
	pair := lender.TLS.Certificates[0]
	certificate := writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]}))
	key := writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY",
		Bytes: testkit.Must(x509.MarshalPKCS8PrivateKey(pair.PrivateKey))}))
	c := storetest.StartNATS(t, func(o *server.Options) {
		o.TLSConfig, o.TLSTimeout = &tls.Config{Certificates: []tls.Certificate{pair},
			ClientAuth: tls.RequireAnyClientCert}, 60
	}).Config()
	c.NATS.CertFile, c.NATS.KeyFile = certificate, key
	_ = wantRefused(t, c) // the server is not trusted
	c.NATS.CAFile = certificate
	open(t, c).register(path(3), true)
	c.NATS.CertFile, c.NATS.KeyFile = "", ""
	_ = wantRefused(t, c)

	plain := storetest.StartNATS(t, nil).Config()
	plain.NATS.CAFile = certificate
	_ = wantRefused(t, plain)
}
