# `make help` lists the targets. Those above "Development" need only Go.

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
PREFIX  ?= $(HOME)/.local
PYTHON  ?= /usr/bin/python3
BUILD   := CGO_ENABLED=0 go build -ldflags '-s -w -X main.version=$(VERSION)'

.PHONY: help build run test demo install dist clean
.PHONY: test-race test-arm64 test-faults test-compat record-compat test-docs test-client test-package
.PHONY: lint lint-python test-bench bench accuracy paper test-browser screenshot lint-js

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-13s %s\n", $$1, $$2 }' Makefile

build: ## Build the static binary bin/graphpsd
	$(BUILD) -o bin/graphpsd ./cmd/server

run: build ## Serve on 127.0.0.1:8080; pass flags as ARGS='--listen :9000'
	bin/graphpsd $(ARGS)

test: ## Run the tests; those on public data need GRAPHPSD_DATASETS
	go test ./...

demo: build ## Run the paper's 100-node example over HTTP
	@scripts/with-service go run ./examples/demo

install: build ## Copy graphpsd to PREFIX/bin, by default ~/.local/bin
	mkdir -p '$(DESTDIR)$(PREFIX)/bin'
	install -m 755 bin/graphpsd '$(DESTDIR)$(PREFIX)/bin/graphpsd'

dist: ## Build archives and checksums in dist/, for three systems on two architectures
	scripts/dist '$(VERSION)' $(PLATFORMS)

clean: ## Remove what was built
	rm -rf bin dist

# Development

test-race: ## Run the concurrent packages under the race detector (needs a C compiler)
	go test -race ./cmd/... ./internal/admission ./internal/handlers ./internal/jobs ./internal/store/... ./internal/work

ARM64_TEST := GOARCH=arm64 CGO_ENABLED=0 go test -exec qemu-aarch64

# Emulated arithmetic is slow, so this leaves out the portable level and the largest products.
test-arm64: ## Run the NEON kernels' tests and the golden requests under emulation (needs qemu-user)
	$(ARM64_TEST) -short -run /neon -skip SameBits ./internal/linalg/backend
	$(ARM64_TEST) -run 'Golden|MoleneEndToEnd|IDIsPinned|EigenAgreesWithGonum' \
		./internal/linalg ./internal/graph ./internal/handlers

OLDEST_NATS := $(shell sed -n 's/^const MinNATSVersion = "\(.*\)"/\1/p' internal/store/blob/natsversion.go)

test-faults: .tools/nats-server-$(OLDEST_NATS) ## Kill, flood and cut off real processes (needs nginx); ARGS go to go test
	go test -count=1 -tags faults ./test/faults $(ARGS)

# Built outside this module, whose own tests embed a newer server.
.tools/nats-server-2.%:
	GOBIN='$(CURDIR)/$@.build' go install github.com/nats-io/nats-server/v2@v2.$*
	mv $@.build/nats-server $@ && rmdir $@.build

test-compat: ## Replay what each release answered and stored; ARGS=-exact allows no number to change
	go test -count=1 -tags compat ./test/compat $(ARGS)

record-compat: ## Build RELEASE, a tag or commit, and record it for test-compat
	@test -n '$(RELEASE)' || { echo 'name the release: make record-compat RELEASE=<tag>'; exit 2; }
	$(MAKE) 'bin/graphpsd-$(RELEASE)'
	go test -count=1 -tags compat ./test/compat -run TestRecord -record '$(RELEASE)' \
		-binary '$(CURDIR)/bin/graphpsd-$(RELEASE)'

# A release, by its tag or commit.
bin/graphpsd-%:
	rm -rf bin/release && mkdir -p bin/release
	git archive '$*' | tar -x -C bin/release
	CGO_ENABLED=0 go build -C bin/release -o '../$(@F)' ./cmd/server
	rm -rf bin/release

test-docs: build ## Check the manual's links, and run its examples, or those of PAGES (needs curl and pandas)
	scripts/with-service $(PYTHON) scripts/check_docs.py $(PAGES)

test-client: build test/client/node_modules ## Lint the contract, and run a client generated from it (needs Node.js)
	cd test/client && npm run --silent lint && npm run --silent build && ../../scripts/with-service npm test --silent

test-package: ## Run the main job from a clone, an installation and an archive (needs curl)
	scripts/check-package

test-browser: ## Drive the page in headless Chromium (needs chromium, curl and nginx)
	go test -count=1 -tags browser ./test/browser

screenshot: ## Remake docs/images/page.png (needs chromium on PATH)
	mkdir -p bin
	go test -count=1 -tags browser ./test/browser -run TestValuesGapsAndFaults -screenshots '$(CURDIR)/bin'
	cp bin/page.png docs/images

# The linter's cache holds each finding with its absolute path, and nolint comments are looked up there afterwards.
# Under -trimpath all checkouts have the same keys, so a shared cache would point one at another's files.
lint: ## Check formatting, and run go vet and golangci-lint
	@unformatted=$$(gofmt -l $(filter-out node_modules/,$(wildcard */))); test -z "$$unformatted" || { echo "run gofmt -w on: $$unformatted"; exit 1; }
	go vet -tags faults,browser,compat ./...
	GOLANGCI_LINT_CACHE='$(CURDIR)/.tools/lint-cache' golangci-lint run

lint-python: ## Run flake8 on all Python, and mypy on all but test data
	$(PYTHON) -m flake8 $$(git ls-files -co --exclude-standard '*.py')
	$(PYTHON) -m mypy $$(git ls-files -co --exclude-standard '*.py' ':!*/testdata/*')

test-bench: build ## Check the NumPy baseline, and run bench, accuracy and paper at a tiny size
	$(PYTHON) -m unittest bench.test_bench bench.test_accuracy
	$(PYTHON) -m bench.accuracy --quick
	$(PYTHON) -m bench --quick
	$(PYTHON) -m bench.paper --trials 1 --out bin/paper

bench: build ## Time the service beside NumPy; ARGS='design ls' chooses rows, ARGS=--quick tiny sizes
	@$(PYTHON) -m bench $(ARGS)

accuracy: build ## Score the service beside its peers on GRAPHPSD_DATASETS; ARGS='rmse --networks molene' chooses
	@$(PYTHON) -m bench.accuracy $(ARGS)

paper: build ## Rerun the paper's experiments, and redo the figures and tables of docs/paper.md
	@$(PYTHON) -m bench.paper $(ARGS)

lint-js: node_modules ## Check the page's types, style and formatting (needs Node.js 20.19 or later)
	npm run --silent lint

node_modules: package-lock.json
test/client/node_modules: test/client/package-lock.json
node_modules test/client/node_modules:
	cd $(@D) && npm ci --ignore-scripts --no-audit --no-fund
	@touch $@
