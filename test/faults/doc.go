// Package faults tests the built service as real processes on loopback: it kills
// them, restarts NATS under them, and floods them. The tests need Linux, for /proc:
//
//	make test-faults
//
// That builds the oldest nats-server that the service accepts. ARGS='-nats FILE' tests another,
// and ARGS='-run Kills -kills 200 -timeout 30m' kills the service more often.
//
// They wait for events and not for times, so a busy machine only slows them.
package faults
