package cli

import (
	"bytes"
	"context"
	"io"
	"maps"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/prometheus/client_golang/prometheus"

	"graphpsd/internal/admission"
	"graphpsd/internal/contract"
	"graphpsd/internal/handlers"
	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

const (
	stations = "../../examples/stations.csv"
	past     = "../../examples/history.csv"
	week     = "../../examples/week.csv"
	network  = " --graph " + stations
	// Four days of the history, which keeps the tests quick.
	learned = network + " --history " + past + " --history.from 2026-04-23"
)

type outcome struct {
	status         int
	stdout, stderr string
}

func execute(ctx context.Context, stdin io.Reader, line string) outcome {
	var stdout, stderr bytes.Buffer
	status := Program{Stdin: stdin, Stdout: &stdout, Stderr: &stderr}.Run(ctx, strings.Fields(line))
	return outcome{status, stdout.String(), stderr.String()}
}

func succeed(t *testing.T, line string) string {
	t.Helper()
	o := execute(t.Context(), nil, line)
	if o.status != 0 {
		t.Fatalf("%s: %+v", line, o)
	}
	return o.stdout
}

// wantText ignores how the text is spaced and folded.
func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func write(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	testkit.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestEveryFieldIsAFlagWithHelp(t *testing.T) {
	used := map[string]bool{}
	for name, operation := range contract.Operations {
		help := succeed(t, name+" --help") + succeed(t, name+" --help-files")
		wantText(t, help, "Example:", "graphpsd "+name+" --graph")
		for _, field := range operation.Fields() {
			fields := []string{field.Name}
			for _, option := range field.Options {
				fields = append(fields, field.Name+"."+option)
			}
			for _, f := range fields {
				used[f], used[name+" "+f] = true, true
				_, after, _ := strings.Cut(help, "\n  "+flagOf(f))
				if lines := strings.SplitN(after, "\n", 3); len(lines) < 3 || strings.TrimSpace(lines[1]) == "" {
					t.Errorf("%s %s has no help", name, flagOf(f))
				}
			}
			if field.Boolean != strings.Contains(help, "\n  "+flagOf(field.Name)+"[=true|false]") {
				t.Errorf("%s %s and its field disagree on being boolean", name, flagOf(field.Name))
			}
		}
		if strings.Contains(help, "/v1/") || strings.Contains(help, "`") {
			t.Errorf("the help of %s is in the server's terms:\n%s", name, help)
		}
	}
	for key := range maps.Keys(ownHelp) {
		if !used[key] {
			t.Errorf("ownHelp has %q, which is no field", key)
		}
	}
}

// formOf writes flags as the form that they stand for.
func formOf(flags []string) (body *bytes.Buffer, contentType string) {
	body = new(bytes.Buffer)
	form := multipart.NewWriter(body)
	for pair := range slices.Chunk(flags, 2) {
		field := strings.ReplaceAll(pair[0][2:], "-", "_")
		if content, err := os.ReadFile(pair[1]); err == nil {
			testkit.Must(testkit.Must(form.CreateFormFile(field, "file")).Write(content))
		} else {
			testkit.Must(0, form.WriteField(field, pair[1]))
		}
	}
	testkit.Must(0, form.Close())
	return body, form.FormDataContentType()
}

func TestOutputIsTheHTTPReply(t *testing.T) {
	server := handlers.New(handlers.Config{
		Store: storetest.Open(t, store.Config{Dir: t.TempDir()}), Registry: prometheus.NewRegistry(),
		Gate: admission.New(admission.Config{MemoryBytes: 8 << 30}), Limits: contract.DefaultLimits(),
	})
	lines := map[string]string{
		"samplers":        learned + " --k 4 --graph.knn 4 --exclude Ashbay,Reedbay --min-distance 10",
		"psd":             network + " --snapshots " + week + " --center global",
		"reconstructions": learned + " --snapshots " + week + " --snapshots.before 2026-04-30 --missing-values -9999",
		"simulations":     network + " --num-snapshots 3 --filter 1,-0.1 --seed 7",
	}
	for name := range contract.Operations {
		for format, mediaType := range map[string]string{"json": "application/json", "csv": "text/csv"} {
			body, contentType := formOf(strings.Fields(lines[name]))
			request, reply := httptest.NewRequest(http.MethodPost, "/v1/"+name, body), httptest.NewRecorder()
			request.Header = http.Header{"Content-Type": {contentType}, "Accept": {mediaType}}
			server.ServeHTTP(reply, request)
			got := succeed(t, name+lines[name]+" --format "+format)
			if reply.Code != http.StatusOK || got != reply.Body.String() {
				t.Errorf("%s as %s:\n%.500s\nbut the server says %d:\n%.500s", name, format, got, reply.Code, reply.Body)
			}
		}
	}
}

func TestPipes(t *testing.T) {
	file := testkit.Must(os.ReadFile(past)) // several times the first read of a pipe
	got := execute(t.Context(), bytes.NewReader(file), "psd --snapshots -"+network)
	if want := succeed(t, "psd --format csv --snapshots "+past+network); got.stdout != want {
		t.Errorf("got %+v, want %s", got, want)
	}
	wantText(t, got.stderr, "warning (autocorrelated)", "them as --history")
}

func TestDesignFeedsTheNextCommand(t *testing.T) {
	var want struct {
		Nodes []string `json:"nodes"`
	}
	design := "samplers --criterion smooth -k 4" + network
	testkit.NoError(t, json.Unmarshal([]byte(succeed(t, design+" --format json")), &want))
	files := []string{write(t, strings.Join(want.Nodes, "\r\n")), write(t, strings.Join(want.Nodes, ", "))}
	for _, name := range []string{"keep.csv", "keep.json"} {
		files = append(files, filepath.Join(t.TempDir(), name))
		wantText(t, succeed(t, design+" -o "+files[len(files)-1]), "Keep these 4 of 60", "4 "+want.Nodes[3])
	}
	for _, file := range files {
		table := succeed(t, "simulations --num-snapshots 1 --filter 1 --nodes @"+file+network)
		if heading, _, _ := strings.Cut(table, "\n"); heading != strings.Join(want.Nodes, ",") {
			t.Errorf("%s gave the nodes %s, want %s", file, heading, want.Nodes)
		}
	}
}

func TestSummariesGiveTheReplysFigures(t *testing.T) {
	type reply struct {
		Expected   float64 `json:"expected_rmse"`
		Random     float64 `json:"random_rmse"`
		Validation struct {
			RMSE float64 `json:"rmse"`
		} `json:"validation"`
		PSD   []float64 `json:"psd"`
		Lower []float64 `json:"lower"`
	}
	both := func(line string) (r reply, summary string) {
		testkit.NoError(t, json.Unmarshal([]byte(succeed(t, line+" --format json")), &r))
		return r, succeed(t, line+" --format summary")
	}
	ours, summary := both("samplers --k 2" + learned)
	wantText(t, summary, "these 2 "+figure(ours.Expected), "a random 2 "+rounded(ours.Random, ours.Expected, 3))
	own, summary := both("samplers --include Ashbay,Elmbay" + learned)
	wantText(t, summary, "Your 2 of 60", "these 2 "+figure(own.Expected),
		"without --include "+rounded(ours.Expected, own.Expected, 3))

	// In the example's week, Cliffhaven is down for a day and Reedbay reads too high.
	nodes, _, _ := strings.Cut(strings.TrimPrefix(string(testkit.Must(os.ReadFile(week))), "time,"), "\n")
	r, summary := both("reconstructions --snapshots ../../examples/week-all.csv --points 46.1,-19.8 --nodes " + nodes +
		network + " --history " + past)
	wantText(t, summary, "expected "+figure(r.Expected), "measured "+figure(r.Validation.RMSE),
		"Cliffhaven 2026-04-29T08:00 24", "1 suspect sensor", "Reedbay offset", "46.1,-19.8")

	newestFirst := write(t, "time,Ashbay,Elmbay\n2020-01-04,1,2\n2020-01-03,-99,3\n2020-01-02,,1\n2020-01-01,4,5")
	wantText(t, succeed(t, "reconstructions --format summary --missing-values -99 --snapshots "+newestFirst+network),
		"2 missing readings in 1 gap", "Ashbay 2020-01-02 2")

	r, summary = both("psd --snapshots " + week + network)
	wantText(t, summary, "0.000 "+figure(r.PSD[0])+" "+figure(r.Lower[0]))
	wantText(t, succeed(t, "psd --method ls --format summary --snapshots "+week+network), "frequency power")

	named := write(t, "id,name,x,y\n1,North \x1b[2J,0,0\n2,South,0,1\n3,East,1,1")
	wantText(t, succeed(t, "simulations --format summary --num-snapshots 1 --filter 1 --graph "+named),
		"1 North [2J", "2 South")
}

func TestRefusals(t *testing.T) {
	own := write(t, "a,b\n")
	for _, c := range []struct {
		line   string
		status int
		says   string
	}{
		{"samplers --k 3", 2, "--graph: is missing; give a file"},
		{"samplers --k 3 --graph nowhere.csv", 2, `--graph: cannot read "nowhere.csv"`},
		{"samplers --k 3 --graph " + write(t, ""), 2, "--graph: the file is empty"},
		{"samplers --k 3 --graph - --history -", 2, "standard input is taken by --graph"},
		{"samplers --k three" + network, 2, "--k: is three"},
		{"samplers --k 3 --k 4" + network, 2, "given twice"},
		{"samplers --k 3 --include=" + network, 2, "--include: is empty"},
		{"samplers --k 3 --knn 4" + network, 2, "did you mean --graph.knn?"},
		{"samplers --max-rsme 4" + network, 2, "did you mean --max-rmse?"},
		{"samplers -graph x", 2, "did you mean --graph?"},
		{"samplers --k 3 --graph.lat_column no" + network, 2, "--graph.lat-column: line 1"},
		{"samplers --k 3 --refine false" + network, 2, "=false"},
		{"samplers --k 3 --format xml" + network, 2, "--format: is"},
		{"samplers --k 3 -o nowhere/keep.csv" + network, 2, "--output: there is no folder"},
		{"samplers --k 1 --graph " + own + " -o " + own, 2, "would overwrite the file of --graph"},
		{"samplers --k 3 --include " + week + network, 2, "write @" + week},
		{"samplers --k 3 --include @" + week + network, 2, "no list of nodes"},
		{"psd --snapshots " + write(t, "time,Ashbay\n1/2/2020,1\n3/4/2020,2\n9/4/2020,2\nno,2") + network, 2,
			"set --snapshots.date-order=dmy"},
		{"psd --snapshots.from 2030-01-01 --snapshots " + week + network, 2, "--snapshots.from: leaves no readings"},
		{"psd --method ls --nodes Reedbay,Ashbay --snapshots " + past + network, 1, "--method=smooth"},
		{`samplers --k 3 --graph {"generate":{"kind":"ring","num_nodes":3000000000}}`, 1, "give a smaller graph"},
		{"simulations --num-snapshots 1e12 --filter 1" + network, 1, "of memory"},
	} {
		o := execute(t.Context(), nil, c.line)
		if wantText(t, o.stderr, c.says); o.status != c.status || o.stdout != "" ||
			strings.Contains(o.stderr, "raise --max-") { // those are the server's flags
			t.Errorf("%s: %+v", c.line, o)
		}
	}
}

// cancellingReader is a standard input that ends its context, and never has data.
type cancellingReader struct {
	cancel func()
	closed <-chan struct{}
}

func (r cancellingReader) Read([]byte) (int, error) {
	r.cancel()
	<-r.closed
	return 0, io.EOF
}

func TestInterruptDoesNotWaitForInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o := execute(ctx, cancellingReader{cancel, t.Context().Done()}, "samplers --k 3 --graph -")
	if o.status != statusInterrupted || o.stdout != "" {
		t.Errorf("got %+v", o)
	}
}

func TestCompletion(t *testing.T) {
	wantText(t, succeed(t, "__complete samplers --k 3 --criterion s"), "smooth", ":4")
	wantText(t, succeed(t, "__complete psd --snapshots.layout l"), "long")
	wantText(t, succeed(t, "__complete psd --graph.k"), "--graph.knn")
	wantText(t, succeed(t, "__complete psd --graph s"), ":0") // the shell's file names
	wantText(t, succeed(t, "completion bash"), "__start_graphpsd")
}

func TestProgressLine(t *testing.T) {
	got := progressLine(work.Progress{Stage: "design", Done: 1, Total: 4}, 2500*time.Millisecond)
	wantText(t, got, "2s design "+strings.Repeat("█", 6)+strings.Repeat("░", 18)+" 25%")
}
