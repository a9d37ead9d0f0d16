//go:build faults && linux

package faults

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"graphpsd/internal/testkit"
)

// weightedPath returns the edges of a path whose length and weights follow from a seed.
func weightedPath(seed uint64) [][3]float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	edges := make([][3]float64, 1+random.IntN(1<<random.IntN(17)))
	for i := range edges {
		edges[i] = [3]float64{float64(i), float64(i + 1), float64(1 + random.IntN(1e9))}
	}
	return edges
}

func edgeList(edges [][3]float64) string {
	return `{"edges": ` + string(testkit.Must(json.Marshal(edges))) + `}`
}

func (s *service) edges(id string) [][3]float64 {
	s.t.Helper()
	return decode[struct{ Edges [][3]float64 }](s.ok(get("/v1/graphs/" + id))).Edges
}

// pastReadings returns a history's readings of three nodes, whose number and values follow from a seed.
func pastReadings(seed uint64) [][3]float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	rows := make([][3]float64, 10+random.IntN(1<<random.IntN(16)))
	for i := range rows {
		rows[i] = [3]float64{random.Float64(), float64(i), float64(random.IntN(100))}
	}
	return rows
}

func registerHistory(rows [][3]float64) request {
	return post("/v1/histories", `{"graph": {"edges": [[0, 1], [1, 2]]}, "nodes": [0, 1, 2], "snapshots": %s}`,
		testkit.Must(json.Marshal(rows)))
}

func (s *service) snapshots(id string) [][3]float64 {
	s.t.Helper()
	return decode[struct{ Snapshots [][3]float64 }](s.ok(get("/v1/histories/" + id))).Snapshots
}

// list returns the ids of all "graphs" or all "histories".
func (s *service) list(kind string) (ids []string) {
	s.t.Helper()
	for after := ""; ; {
		page := decode[struct {
			Graphs, Histories []struct{ ID string }
			Next              string
		}](s.ok(get("/v1/" + kind + "?after=" + after)))
		for _, item := range append(page.Graphs, page.Histories...) {
			ids = append(ids, item.ID)
		}
		if after = page.Next; after == "" {
			return ids
		}
	}
}

// promises is what a service has acknowledged.
type promises struct {
	mu                sync.Mutex
	graphs, histories map[string]uint64 // the seed of each id
	jobs              map[string]request
	seeds             atomic.Uint64
}

func newPromises() *promises {
	return &promises{graphs: map[string]uint64{}, histories: map[string]uint64{}, jobs: map[string]request{}}
}

func (p *promises) upload(s *service) (response, error) {
	seed := p.seeds.Add(1)
	return p.register(s, post("/v1/graphs", "%s", edgeList(weightedPath(seed))), seed, p.graphs)
}

func (p *promises) uploadHistory(s *service) (response, error) {
	seed := p.seeds.Add(1)
	return p.register(s, registerHistory(pastReadings(seed)), seed, p.histories)
}

func (p *promises) register(s *service, r request, seed uint64, kept map[string]uint64) (response, error) {
	got, err := s.try(r)
	if err == nil && got.status == http.StatusCreated {
		p.mu.Lock()
		defer p.mu.Unlock()
		kept[got.id()] = seed
	}
	return got, err
}

func (p *promises) submit(s *service) (response, error) {
	r := design(generated("sensor", 300, int(p.seeds.Add(1))), "spectral", 12)
	got, err := s.try(r.asJob())
	if err == nil && got.status == http.StatusAccepted {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.jobs[got.id()] = r
	}
	return got, err
}

// verify compares each graph and history with what was sent, and each job's result with that of a service
// that has seen no fault. What was stored but not acknowledged must be whole too.
func (p *promises) verify(s *service) {
	t := s.t
	t.Helper()
	for id, seed := range p.graphs {
		if !slices.Equal(s.edges(id), weightedPath(seed)) {
			t.Errorf("graph %s has other edges than were sent", id)
		}
	}
	for id, seed := range p.histories {
		if !slices.Equal(s.snapshots(id), pastReadings(seed)) {
			t.Errorf("history %s has other readings than were sent", id)
		}
	}
	for kind, kept := range map[string]map[string]uint64{"graphs": p.graphs, "histories": p.histories} {
		for _, id := range s.list(kind) {
			if _, seen := kept[id]; !seen {
				s.ok(get("/v1/" + kind + "/" + id))
			}
		}
	}
	undisturbed := start(t, onDirectory(t)...)
	for id, r := range p.jobs {
		if got, want := s.await(id, "succeeded").Result, undisturbed.ok(r); !sameDesign(got, want) {
			t.Errorf("job %s gave %s, want %s", id, got, want)
		}
	}
	if damaged := s.metric("graphpsd_store_damaged_total"); damaged != 0 {
		t.Errorf("%v objects are damaged", damaged)
	}
}

// sameDesign leaves out the warnings, since one says when the cache was out of reach.
func sameDesign(a, b []byte) bool {
	x, y := decode[map[string]any](a), decode[map[string]any](b)
	x["warnings"], y["warnings"] = nil, nil
	return sameValue(x, y)
}

// repeat calls send at most n times, until it finds the service dead.
func repeat(s *service, n, status int, send func(*service) (response, error), acknowledged *atomic.Int32) {
	for range n {
		got, err := send(s)
		if err != nil {
			return
		}
		if got.status != status {
			s.t.Errorf("got %v, want %d", got, status)
		}
		acknowledged.Add(1)
	}
}

var resumed = regexp.MustCompile(`"attempt":([2-9]|\d\d)`)

var kills = flag.Int("kills", 20, "how often to kill the service on each store")

func TestKillsLoseNothingAcknowledged(t *testing.T) {
	t.Run("directory", func(t *testing.T) { killRepeatedly(t, onDirectory(t)) })
	t.Run("nats", func(t *testing.T) { killRepeatedly(t, startNATS(t).flags()) })
}

func killRepeatedly(t *testing.T, flags []string) {
	const jobsEach = 3
	// The kills are not the jobs' fault, and leave them little time to end.
	flags = append(flags, fmt.Sprint("--job-attempts=", *kills+1), fmt.Sprint("--job-queue-length=", jobsEach**kills))
	p, moments, reruns := newPromises(), rand.New(rand.NewPCG(7, 0)), 0
	for range *kills {
		s := start(t, flags...)
		var clients sync.WaitGroup
		var graphs, histories, jobs atomic.Int32
		clients.Go(func() { repeat(s, 20, http.StatusCreated, p.upload, &graphs) })
		clients.Go(func() { repeat(s, 20, http.StatusCreated, p.uploadHistory, &histories) })
		clients.Go(func() { repeat(s, jobsEach, http.StatusAccepted, p.submit, &jobs) })
		eventually(t, "all have begun", func() bool { return min(graphs.Load(), histories.Load(), jobs.Load()) > 0 })
		time.Sleep(time.Duration(moments.IntN(150_000)) * time.Microsecond)
		s.stop(syscall.SIGKILL)
		clients.Wait()
		reruns += len(resumed.FindAllString(s.log(), -1))
	}
	s := start(t, flags...)
	p.verify(s)
	if reruns += len(resumed.FindAllString(s.log(), -1)); reruns == 0 {
		t.Error("no kill hit a running job")
	}
	t.Logf("kept %d graphs, %d histories and %d jobs; %d runs followed a crash",
		len(p.graphs), len(p.histories), len(p.jobs), reruns)
}

// lengthy is work that no test waits for.
func lengthy(seed int) request { return design(generated("sensor", 6000, seed), "spectral", 2) }

func TestOnlyCrashesUseUpAJobsAttempts(t *testing.T) {
	flags := onDirectory(t)
	s := start(t, flags...)
	id := s.submit(lengthy(1))
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM, syscall.SIGKILL, syscall.SIGKILL} {
		s.await(id, "running")
		if s.stop(signal); signal == syscall.SIGTERM && !s.cmd.ProcessState.Success() {
			t.Errorf("after SIGTERM: %v", s.cmd.ProcessState)
		}
		s = start(t, flags...)
	}
	if failure := s.await(id, "failed").Error; failure.Code != "worker_crashed" {
		t.Errorf("the job failed with %v", failure)
	}
}
