package blob

import (
	"context"
	"errors"
	"net"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"graphpsd/internal/fault"
)

// JetStream's error codes that the client library does not name.
const (
	codeNoPeers          = 10005
	codeClusterNotReady  = 10008
	codeAccountExhausted = 10002
	codeServerExhausted  = 10023
	codeStorageExhausted = 10047
	codeStoreFailed      = 10077
	codeStreamTooLarge   = 10122
	codeWriteInProgress  = 10164
)

func isStarting(err error) bool {
	if api, ok := errors.AsType[*jetstream.APIError](err); ok {
		return api.ErrorCode == codeNoPeers || api.ErrorCode == codeClusterNotReady
	}
	op, isNetwork := errors.AsType[*net.OpError](err)
	return isNetwork && op.Op == "dial" || errors.Is(err, nats.ErrNoServers) ||
		errors.Is(err, nats.ErrNoResponders) || errors.Is(err, context.DeadlineExceeded)
}

// Call makes one round trip under a time limit. It turns the failures of the
// connection or the server into errors fit for a client, and leaves the caller to
// translate, within call, those that it expects.
func (n *NATS) Call(ctx context.Context, call func(context.Context) error) error {
	link := n.link.Load()
	if !n.conn.IsConnected() {
		return unreachable("there is no connection")
	}
	limited, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	defer context.AfterFunc(link.lasts, cancel)() // a reply to a lost connection never comes
	err := call(limited)
	switch {
	case err == nil, errors.Is(err, ErrNotFound), errors.Is(err, ErrDamaged), errors.Is(err, ErrConflict),
		fault.As(err) != nil:
		return err
	case ctx.Err() != nil:
		return ctx.Err()
	case link.lasts.Err() != nil:
		return unreachable("the connection was lost")
	case isFull(err):
		return storageFull("NATS JetStream")
	default:
		return unreachable(err.Error())
	}
}

// IsWrongSequence reports a failed compare-and-set. A cluster answers with the
// second code while another write to the subject is under way.
func IsWrongSequence(err error) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && (api.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence || api.ErrorCode == codeWriteInProgress)
}

func isFull(err error) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	if !ok {
		return false
	}
	switch api.ErrorCode {
	case codeAccountExhausted, codeServerExhausted, codeStorageExhausted, codeStreamTooLarge:
		return true
	case codeStoreFailed:
		return strings.Contains(api.Description, "maximum bytes") || strings.Contains(api.Description, "no space")
	default:
		return false
	}
}

func unreachable(cause string) error {
	return fault.New(fault.KindUnavailable, "store_unreachable", "",
		"NATS JetStream does not answer (%s). Try again shortly", cause)
}
