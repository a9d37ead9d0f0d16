package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"graphpsd/internal/admission"
	"graphpsd/internal/cli"
	"graphpsd/internal/contract"
	"graphpsd/internal/formats"
	"graphpsd/internal/handlers"
	"graphpsd/internal/jobs"
	"graphpsd/internal/store"
	"graphpsd/internal/store/blob"
)

// options holds what the operator chose.
type options struct {
	version                        bool
	listen                         string
	maxConnections                 int
	logLevel                       zerolog.Level
	clientTimeout, shutdownTimeout time.Duration

	tokenFile, allowedHosts string
	tlsCertFile, tlsKeyFile string

	memoryBytes int64
	limits      formats.Limits
	gate        admission.Config
	store       store.Config
	nats        blob.NATSConfig
	jobs        jobs.Config
}

// section is a group of flags in the help.
type section struct {
	title string
	flags *flag.FlagSet
}

// sections binds every flag to o, and sets its default there.
func (o *options) sections() []section {
	var all []section
	begin := func(title string) *flag.FlagSet {
		all = append(all, section{title, flag.NewFlagSet(title, flag.ContinueOnError)})
		return all[len(all)-1].flags
	}

	f := begin("General")
	f.StringVar(&o.listen, "listen", "127.0.0.1:8080", "the `address` to listen on")
	f.StringVar(&o.store.Dir, "data-dir", "",
		"the `folder` for graphs, histories, their cache and jobs (default: graphpsd in the user's data directory)")
	f.TextVar(&o.logLevel, "log-level", zerolog.InfoLevel, "the least `level` to log: debug, info, warn or error")
	positive(f, &o.shutdownTimeout, "shutdown-timeout", 25*time.Second,
		"how long requests under way may go on after SIGTERM")
	f.BoolVar(&o.version, "version", false, "print the version and exit")

	f = begin("Access")
	f.StringVar(&o.tokenFile, "token-file", "", "a `file` with the bearer token that /v1 requires")
	f.StringVar(&o.allowedHosts, "allowed-hosts", "", "host `names`, comma-separated, "+
		"to answer to beside localhost (default: none on a loopback listener without a token, else any)")
	f.StringVar(&o.tlsCertFile, "tls-cert-file", "", "a PEM `file` with the certificate chain, to serve HTTPS")
	f.StringVar(&o.tlsKeyFile, "tls-key-file", "", "a PEM `file` with its key")
	positive(f, &o.clientTimeout, "client-timeout", handlers.DefaultClientTimeout,
		"how long a client may take over its headers, or over each 64 KiB of a body")

	f = begin("Limits")
	limits := contract.DefaultLimits()
	size(f, &o.memoryBytes, "memory-bytes", 0,
		"the process's memory budget (default: the cgroup's limit, or 3/4 of the machine)")
	size(f, &o.store.MemoryBytes, "cache-bytes", 0,
		"the part of it for cached graphs, histories and what is computed from them (default: about a fifth)")
	size(f, &o.store.DiskBytes, "disk-cache-bytes", store.DefaultDiskBytes,
		"the most cache to store")
	size(f, &o.store.RegistryBytes, "registry-bytes", store.DefaultRegistryBytes,
		"the most registered graphs and histories to store")
	positive(f, &o.maxConnections, "max-connections", defaultMaxConnections, "the most open connections; more wait")
	size(f, &o.limits.Bytes, "max-body-bytes", limits.Bytes,
		"the largest request, and the largest file after decompression")
	positive(f, &o.limits.Nodes, "max-nodes", limits.Nodes, "the most nodes of a graph, and items of a list")
	positive(f, &o.limits.Edges, "max-edges", limits.Edges, "the most edges of a graph")
	positive(f, &o.limits.Cells, "max-cells", limits.Cells, "the most entries of a matrix or table")
	positive(f, &o.gate.MaxFlops, "max-flops", admission.DefaultMaxFlops,
		"the most work for one request, in floating-point operations")
	positive(f, &o.gate.MaxRunning, "max-running", 0,
		"the most large computations at once (default: half the cores, and at least 2)")
	positive(f, &o.gate.QueueLength, "queue-length", admission.DefaultQueueLength,
		"the most small, and the most large, requests that wait")
	positive(f, &o.gate.QueueTimeout, "queue-timeout", admission.DefaultQueueTimeout, "the longest wait before a 429")

	f = begin("Jobs")
	positive(f, &o.jobs.Workers, "job-workers", jobs.DefaultWorkers, "the most jobs that this process takes at once")
	positive(f, &o.jobs.QueueLength, "job-queue-length", jobs.DefaultQueueLength, "the most unfinished jobs")
	positive(f, &o.jobs.Retention, "job-retention", jobs.DefaultRetention,
		"how long a job and its result are kept after its end")
	positive(f, &o.jobs.Attempts, "job-attempts", jobs.DefaultAttempts, "the crashes after which a job fails")
	size(f, &o.jobs.StorageBytes, "job-storage-bytes", jobs.DefaultStorageBytes,
		"the most requests and results to store")
	positive(f, &o.jobs.Lease, "job-lease", jobs.DefaultLease,
		"with NATS, the silence after which another replica takes over a job or a computation")

	f = begin("Replicas")
	f.StringVar(&o.nats.URL, "nats-url", "",
		"NATS servers' `URLs`, comma-separated, to keep everything in JetStream in place of --data-dir")
	f.StringVar(&o.nats.Prefix, "nats-prefix", blob.DefaultNATSPrefix, "the `prefix` of the streams' names")
	positive(f, &o.nats.Replicas, "nats-replicas", 1, "copies of each stream")
	f.StringVar(&o.nats.CredsFile, "nats-creds-file", "", "a NATS credentials `file`")
	f.StringVar(&o.nats.CAFile, "nats-ca-file", "", "a PEM `file` that verifies the NATS servers")
	f.StringVar(&o.nats.CertFile, "nats-cert-file", "", "a PEM `file` with a client certificate for NATS")
	f.StringVar(&o.nats.KeyFile, "nats-key-file", "", "a PEM `file` with its key")
	return all
}

func variableOf(flagName string) string {
	return "GRAPHPSD_" + strings.ToUpper(strings.ReplaceAll(flagName, "-", "_"))
}

// parseOptions reads the environment, then the flags, which win.
func parseOptions(args []string, getenv func(string) string) (*options, error) {
	o := &options{}
	flags := flag.NewFlagSet("graphpsd", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	var bad []error
	for _, s := range o.sections() {
		s.flags.VisitAll(func(f *flag.Flag) {
			flags.Var(f.Value, f.Name, f.Usage)
			// Deployments often keep an image's tag in GRAPHPSD_VERSION.
			if value := getenv(variableOf(f.Name)); value != "" && f.Name != "version" {
				if err := f.Value.Set(value); err != nil {
					bad = append(bad, fmt.Errorf("invalid value %q for %s: %w", value, variableOf(f.Name), err))
				}
			}
		})
	}
	if err := errors.Join(append(bad, flags.Parse(args))...); err != nil {
		return nil, err
	}
	switch {
	case flags.NArg() > 0:
		return nil, fmt.Errorf("unexpected argument %q: the server takes its data over HTTP, "+
			"and a command comes before its flags",
			flags.Arg(0))
	case (o.tlsCertFile == "") != (o.tlsKeyFile == ""):
		return nil, errors.New("HTTPS needs both --tls-cert-file and --tls-key-file")
	}
	return o, nil
}

func printHelp(w io.Writer) {
	fmt.Fprint(w, `graphpsd chooses which nodes of a network to observe, estimates the graph power
spectrum from them, and infers the signal at the rest.

Usage: graphpsd COMMAND [flags]   runs on files; COMMAND --help has examples
       graphpsd [serve] [flags]   runs the HTTP service and its page

Commands:
`+cli.Overview()+`  completion       A completion script for bash, zsh, fish or PowerShell

  graphpsd samplers --graph stations.csv --history year.csv --k 12

The flags below are the service's. Once it runs, open http://127.0.0.1:8080/
in a browser, or try
  curl -F graph=@stations.csv -F k=12 localhost:8080/v1/samplers
GET /openapi.yaml describes every route.

Each flag is also an environment variable: --data-dir is GRAPHPSD_DATA_DIR.
Sizes may be written as 512MiB or 2GB, and durations as 30s or 24h.
`)
	for _, s := range new(options).sections() {
		fmt.Fprintf(w, "\n%s:\n", s.title)
		s.flags.VisitAll(func(f *flag.Flag) {
			kind, usage := flag.UnquoteUsage(f)
			if l, ok := f.Value.(*limit); ok {
				kind = l.kind
			}
			if f.DefValue != "" && f.DefValue != "false" {
				usage += " (default " + f.DefValue + ")"
			}
			fmt.Fprintf(w, "  %s\n        %s\n", strings.TrimSpace("--"+f.Name+" "+kind), usage)
		})
	}
}
