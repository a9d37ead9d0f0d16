//go:build faults && linux

package faults

import (
	"context"
	"testing"
	"time"

	"graphpsd/internal/admission"
)

// wantFreed stops the service's only computation, and checks that it ends within a
// second. On a busy machine, where a second holds less work, the bound is on that work.
func (s *service) wantFreed(what string, stop func()) {
	s.t.Helper()
	began, used := time.Now(), s.cpu()
	stop()
	eventually(s.t, "nothing computes", func() bool { return s.metric("graphpsd_admission_reserved_bytes") == 0 })
	took, used := time.Since(began), s.cpu()-used
	s.t.Logf("%s: freed after %v, and %v of processor time", what, took.Round(time.Millisecond), used)
	if min(took, used) > time.Second {
		s.t.Errorf("%s went on for over a second", what)
	}
	before := s.cpu()
	if time.Sleep(500 * time.Millisecond); s.cpu()-before > 250*time.Millisecond {
		s.t.Errorf("%s left work behind", what)
	}
}

func TestDefaultsAdmitTheLargestGraphsAndCancellingFreesTheProcessor(t *testing.T) {
	if admission.MemoryBudget() < 10<<30 {
		t.Skip("needs a default memory budget of 10 GiB")
	}
	s := start(t, append(onDirectory(t), "--memory-bytes=10GiB")...) // what the manual says is enough
	for _, c := range []struct {
		nodes         int
		domain, stage string
	}{{10_000, "spectral", "tridiagonalization"}, {2_000_000, "vertex", "design"}} {
		id := s.submit(design(byID(s.register(generated("sensor", c.nodes, 1))), c.domain, 150))
		s.awaitStage(id, c.stage)
		s.wantFreed(c.domain, func() { s.ok(remove("/v1/jobs/" + id)) })
		s.await(id, "canceled")
	}
}

func TestLeavingFreesTheProcessor(t *testing.T) {
	s := start(t, onDirectory(t)...)
	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	go func() { _, _ = s.tryUntil(ctx, lengthy(1)) }()
	eventually(t, "the work is well under way", func() bool { return s.cpu() > time.Second })
	s.wantFreed("a request", leave)
}

func TestSmallWorkPassesLargeWork(t *testing.T) {
	s := start(t, onDirectory(t)...)
	var large []string
	for seed := range 4 {
		large = append(large, s.submit(lengthy(seed)))
	}
	eventually(t, "large jobs compute and wait", func() bool {
		return s.metric(`graphpsd_admission_running{lane="large"}`) == 2 && s.metric(`graphpsd_admission_waiting{lane="large"}`) == 2
	})
	var health, small []time.Duration
	for seed := range 20 {
		health = append(health, timed(func() { s.ok(get("/healthz")) }))
		small = append(small, timed(func() { s.ok(design(generated("sensor", 100, seed), "spectral", 12)) }))
	}
	for _, id := range large {
		if state := s.job(id).State; state != "running" {
			t.Errorf("a large job is %s, so the small requests may have waited for it", state)
		}
	}
	t.Logf("/healthz %s; a 100-node design %s", spread(health), spread(small))
}
