package readings

import (
	"slices"
	"strings"
	"sync/atomic"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/timeline"
	"graphpsd/internal/work"
)

// reading is one row of a long table. Its time and node are numbers in a dictionary.
type reading struct {
	time, node, line int32
	value            float64
}

// dictionary numbers the distinct texts of a column, and keeps what was learned of each at first sight.
type dictionary[T any] struct {
	index   map[string]int32
	texts   []string
	entries []T
	last    int32
}

// find tries the last text and the one after it before it hashes, since tables are sorted by time or by node.
func (d *dictionary[T]) find(text string) (int32, bool) {
	for i := d.last; i < min(d.last+2, int32(len(d.texts))); i++ { //nolint:gosec // the limit on cells bounds it
		if d.texts[i] == text {
			d.last = i
			return i, true
		}
	}
	i, ok := d.index[text]
	d.last = i
	return i, ok
}

func (d *dictionary[T]) add(key string, entry T) int32 {
	if d.index == nil {
		d.index = map[string]int32{}
	}
	d.last = int32(len(d.texts)) //nolint:gosec // the limit on cells bounds it
	d.index[key], d.texts, d.entries = d.last, text.Push(d.texts, key), text.Push(d.entries, entry)
	return d.last
}

type timeEntry struct {
	label, spelt string
	timed        bool
}

type nodeEntry struct {
	name string // the same for 17 and 17.0
	line int
	read bool
}

// longWorker reads parts of a long table. It has its own dictionaries, so that workers share nothing.
type longWorker struct {
	times dictionary[timeEntry]
	nodes dictionary[nodeEntry]
	key   []byte // the cells of the last row's time, if it has several
	text  string // the same, as a string
}

// readLong reads a row for each reading.
func (r *reader) readLong() (*Result, error) {
	s, c, err := r.findLongColumns()
	if err != nil {
		return nil, err
	}
	t := r.newTimer(s, c.times)
	if t.accepts == nil {
		r.SkipUnits(c.times[0], c.value, c.times[0])
		r.SkipTotals(r.has)
	}
	r.findUnit([]int{c.value})
	spare := s.except(c.taken())
	if err := r.noticeKinds(s, spare, c.node, c.value, t); err != nil {
		return nil, err
	}
	parts := r.Parts(r.Body)
	rows, join := table.Allot[reading](r.Table, parts, max(1, len(c.periods)))
	workers, readBy := make([]longWorker, work.Workers()), make([]int, len(parts))
	var count atomic.Int64
	err = r.ReadParts(parts, func(worker int, p table.Part) (err error) {
		readBy[p.Index] = worker
		if rows[p.Index], err = workers[worker].read(r, p, c, t, rows[p.Index]); err != nil {
			return err
		}
		return r.Limits.CheckCells(1, int(count.Add(int64(len(rows[p.Index])))))
	})
	if err != nil {
		return nil, err
	}
	names, columnOf, err := r.joinNodes(workers)
	if err != nil {
		return nil, err
	}
	if count.Load() == 0 {
		return nil, text.InvalidAt(r.TopLine, "time_column",
			"no row's time makes a date with these headings; name its columns with time_column")
	}
	all := renumber(workers, readBy, rows, columnOf)
	all.asText, all.explain = t.spell == nil, r.explainer(s, spare)
	all.count, all.readings = byTime(join(), len(all.labels))
	return r.settle(all, names, nil)
}

func (w *longWorker) read(r *reader, p table.Part, c longColumns, t timer, rows []reading) ([]reading, error) {
	keyColumns := t.columns
	if t.zone >= 0 {
		keyColumns = append(slices.Clone(keyColumns), t.zone)
	}
	err := r.RowsOf(p, r.skipsRagged(t), func(cells []string, line int) error {
		if !r.filter.keeps(cells) {
			return nil
		}
		key := w.timeKey(cells, keyColumns)
		time, known := w.times.find(key)
		if !known {
			label, spelt, timed := t.read(cells)
			time = w.times.add(key, timeEntry{label, spelt, timed && strings.TrimSpace(label) != ""})
			for _, p := range c.periods { // their entries follow the row's own; February has no 30th
				own := p.spell(spelt)
				w.times.add(key+"\x01"+p.end, timeEntry{own, own, timeline.FormOf(own) == timeline.Calendar})
			}
		}
		if !w.times.entries[time].timed {
			return r.skipRow(cells, line, t)
		}
		node, known := w.nodes.find(cells[c.node])
		if !known {
			name, err := r.Name(cells, c.node, line)
			if err != nil {
				return err
			}
			if node := r.find(cells[c.node]); node >= 0 {
				name = r.g.Name(node)
			}
			node = w.nodes.add(cells[c.node], nodeEntry{text.Guard(name), line, r.isRead(cells[c.node])})
		}
		if !w.nodes.entries[node].read {
			return nil
		}
		for i := range int32(max(1, len(c.periods))) { //nolint:gosec // a row has fewer than 2³¹ cells
			column, time := c.value, time
			if c.periods != nil {
				if column, time = c.periods[i].column, time+1+i; !w.times.entries[time].timed {
					continue
				}
			}
			x, err := r.Number(cells, column, line)
			if err != nil {
				return err
			}
			rows = text.Push(rows, reading{time, node, int32(line), x}) //nolint:gosec // a file has fewer than 2³¹ bytes
		}
		return r.Limits.CheckCells(1, len(rows))
	})
	return rows, err
}

// timeKey joins the cells of a row's time. It allocates only when they differ from the last row's.
func (w *longWorker) timeKey(cells []string, columns []int) string {
	if len(columns) == 1 {
		return cells[columns[0]]
	}
	w.key = w.key[:0]
	for _, c := range columns {
		w.key = append(append(w.key, cells[c]...), 0)
	}
	if string(w.key) != w.text {
		if i, known := w.times.index[string(w.key)]; known {
			w.text = w.times.texts[i]
		} else {
			w.text = string(w.key)
		}
	}
	return w.text
}

// joinNodes picks among the names that the workers met, in the file's order. It returns each name's column.
func (r *reader) joinNodes(workers []longWorker) (names []string, columnOf map[string]int32, err error) {
	var met []nodeEntry
	for _, w := range workers {
		met = append(met, w.nodes.entries...)
	}
	if len(met) == 0 {
		return nil, nil, r.NoRows()
	}
	slices.SortFunc(met, func(a, b nodeEntry) int { return a.line - b.line })
	var labels []string
	columnOf = make(map[string]int32, len(met))
	for _, entry := range met {
		if _, known := columnOf[entry.name]; !known {
			labels, columnOf[entry.name] = append(labels, entry.name), -1
		}
	}
	picked, names, err := r.pick(labels, "row", func(int) int { return r.TopLine })
	for column, p := range picked {
		columnOf[labels[p]] = int32(column) //nolint:gosec // the limit on nodes bounds it
	}
	return names, columnOf, err
}

// renumber replaces the workers' own numbers by the nodes' columns, and by the labels' places in the file's order.
func renumber(workers []longWorker, readBy []int, parts [][]reading, columnOf map[string]int32) snapshots {
	s := snapshots{long: true}
	var all dictionary[struct{}]
	times, nodes := make([][]int32, len(workers)), make([][]int32, len(workers))
	for i, w := range workers {
		times[i] = slices.Repeat([]int32{-1}, len(w.times.entries))
		for _, entry := range w.nodes.entries {
			nodes[i] = append(nodes[i], columnOf[entry.name])
		}
	}
	for p, rows := range parts {
		own, times, nodes := &workers[readBy[p]].times, times[readBy[p]], nodes[readBy[p]]
		for i := range rows {
			row := &rows[i]
			if times[row.time] < 0 {
				label, known := all.find(own.texts[row.time])
				if entry := own.entries[row.time]; !known {
					label = all.add(own.texts[row.time], struct{}{})
					s.labels, s.spelt = text.Push(s.labels, entry.label), text.Push(s.spelt, entry.spelt)
					s.lines = text.Push(s.lines, int(row.line))
				}
				times[row.time] = label
			}
			row.time, row.node = times[row.time], nodes[row.node]
		}
	}
	return s
}

// byTime indexes the readings by their label, with a counting sort.
func byTime(rows []reading, labels int) (count int, visit func(int, func(int, float64, int))) {
	starts := make([]int32, labels+2)
	for _, row := range rows {
		starts[row.time+2]++
	}
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	order := make([]int32, len(rows))
	for i, row := range rows {
		order[starts[row.time+1]] = int32(i) //nolint:gosec // the limit on cells bounds it
		starts[row.time+1]++
	}
	return len(rows), func(label int, visit func(column int, x float64, line int)) {
		for _, i := range order[starts[label]:starts[label+1]] {
			visit(int(rows[i].node), rows[i].value, int(rows[i].line))
		}
	}
}
