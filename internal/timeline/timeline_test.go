package timeline

import (
	"reflect"
	"testing"
	"time"
)

func TestGrid(t *testing.T) {
	month := func(m time.Month) time.Time { return time.Date(2024, m, 1, 0, 0, 0, 0, time.UTC) }
	got := Times{month(7), month(1), month(3), month(2), month(4)}.Grid(5)
	want := Grid{Rows: []int{1, 3, 2, 4, 0}, Steps: []int{0, 1, 2, 3, 6}, Step: 31 * 24 * time.Hour}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got, want := Times(nil).Grid(2), (Grid{Rows: []int{0, 1}, Steps: []int{0, 1}}); !reflect.DeepEqual(got, want) {
		t.Errorf("without times: got %v, want %v", got, want)
	}
}
