package jobs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"graphpsd/internal/store"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

func TestDamagedPartsFailTheirJob(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		m := open(t, where, Config{})
		badRequest, badResult := m.submit("a"), m.submit("b")
		storetest.Locate(t, where, "jobs", badRequest+requestSuffix).Rewrite(storetest.FlipLastBit)
		m.Start(echo)
		m.wantFailure(badRequest, "job_damaged")
		m.wantResult(badResult, "re: b")
		storetest.Locate(t, where, "jobs", badResult+resultSuffix).Rewrite(storetest.FlipLastBit)
		m.wantFailure(badResult, "job_damaged")
	})
}

func TestDamagedRecordDoesNotPreventAStart(t *testing.T) {
	where := store.Config{Dir: t.TempDir()}
	m := open(t, where, Config{})
	damaged, whole := m.submit("a"), m.submit("b")
	m.shutDown()
	storetest.Locate(t, where, "jobs", damaged+recordSuffix).Rewrite(storetest.FlipLastBit)
	m = start(t, where, Config{}, echo)
	m.wantFailure(damaged, "job_damaged")
	m.wantResult(whole, "re: b")
}

func TestStoredResultIsNotComputedAgain(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		m := open(t, where, Config{})
		id := m.submit("a")
		testkit.NoError(t, m.bucket.Put(t.Context(), id+resultSuffix, nil, blob.Bytes([]byte("from before the crash"))))
		m.Start(func(context.Context, []byte) ([]byte, error) { return nil, errors.New("ran again") })
		m.wantResult(id, "from before the crash")
	})
}

func TestNewerJobIsRefusedByNameAndLeftAlone(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		m := open(t, where, Config{})
		id := m.submit("from a later release")
		newer := fmt.Appendf(nil, `{"version": 2, "id": %q, "state": {"of": "another shape"}}`, id)
		var stored func() []byte
		if shared, ok := m.ledger.(*natsLedger); ok {
			testkit.Must(shared.bucket.Put(t.Context(), id, newer))
			records := testkit.Must(storetest.Connect(t, where).KeyValue(t.Context(), shared.bucket.Bucket()))
			stored = func() []byte { return testkit.Must(records.Get(t.Context(), id)).Value() }
		} else {
			testkit.NoError(t, m.bucket.Put(t.Context(), id+recordSuffix, nil, blob.Bytes(newer)))
			stored = func() []byte { return testkit.Must(m.bucket.GetBytes(t.Context(), id+recordSuffix)) }
		}
		m.shutDown()

		m = start(t, where, Config{}, echo)
		m.wantResult(m.submit("ours"), "re: ours")
		_, getErr := m.Get(t.Context(), id)
		_, cancelErr := m.Cancel(t.Context(), id)
		for _, err := range []error{getErr, cancelErr} {
			if testkit.WantCode(t, err, "newer_format"); !strings.Contains(err.Error(), id) {
				t.Errorf("%q does not name the job", err)
			}
		}
		testkit.NoError(t, m.tidy(t.Context(), time.Now().Add(time.Hour)))
		if _, err := m.bucket.Head(t.Context(), id+requestSuffix); err != nil || !bytes.Equal(stored(), newer) {
			t.Errorf("the record is %s, and its request gives %v", stored(), err)
		}
	})
}
