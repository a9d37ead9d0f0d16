package main

import (
	"crypto/tls"
	"fmt"
	"net"
	"os"
	"regexp"
	"strings"

	"github.com/rs/zerolog"

	"graphpsd/internal/formats"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/handlers"
)

// tokenForm is what a client can put in an Authorization header as it is.
var tokenForm = regexp.MustCompile(`^[!-~]+$`)

func readToken(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	content, err := os.ReadFile(path)
	if err == nil {
		content, err = text.Decode(content, formats.Limits{}) // PowerShell writes UTF-16
	}
	if err != nil {
		return "", fmt.Errorf("--token-file: %w", err)
	}
	token := strings.TrimSpace(string(content))
	if !tokenForm.MatchString(token) {
		return "", fmt.Errorf("--token-file: %s must hold one token, in ASCII and without spaces; "+
			"openssl rand -hex 32 makes one", path)
	}
	return token, nil
}

func loadTLS(o *options) (*tls.Config, error) {
	if o.tlsCertFile == "" {
		return nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(o.tlsCertFile, o.tlsKeyFile)
	if err != nil {
		return nil, fmt.Errorf("--tls-cert-file and --tls-key-file: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}}, nil
}

// listen opens the port, and says who may use it.
func listen(o *options, log zerolog.Logger) (net.Listener, handlers.Access, error) {
	token, err := readToken(o.tokenFile)
	if err != nil {
		return nil, handlers.Access{}, err
	}
	listener, err := net.Listen("tcp", o.listen)
	if err != nil {
		return nil, handlers.Access{}, fmt.Errorf("%w; give a free host:port with --listen", err)
	}
	loopback := listener.Addr().(*net.TCPAddr).IP.IsLoopback()
	if !loopback && token == "" {
		log.Warn().Msg("listening beyond loopback without a token: " +
			"anyone who reaches the port can use the service and delete its graphs; give --token-file")
	}
	// A container listens beyond loopback even if its port is published there alone.
	hosts := text.SplitList(o.allowedHosts)
	checkHost := loopback && token == "" || len(hosts) > 0
	return listener, handlers.Access{Token: token, CheckHost: checkHost, Hosts: hosts}, nil
}
