LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)/golangci-lint

# What runs on or beside the audio thread is tested under the race detector.
RACED := ./engine/... ./latencycomp/... ./nodes ./internal/platform/lockfree/... ./internal/media/stream/... ./internal/timing/link/... ./internal/hosting/wire
# Except for these, which would take minutes there.
LONG := TestAnHourWithDrift|TestAHundredFailures|TestNoNodeAllocates
OTHERS = $(filter-out $(shell go list $(RACED)),$(shell go list ./...))

.PHONY: run build test lint bench fuzz sweep soak package headless test-packages

run: build
	@if [ "$$(uname)" = Linux ] && [ -z "$$DISPLAY" ]; then \
		echo "There is no display, so here is the demo as a file, bin/demo.wav, and its latency."; \
		bin/tutti render assets/demo.json -o bin/demo.wav --seconds 20 && bin/tutti latency assets/demo.json; \
	else \
		bin/tutti; \
	fi

build:
	@scripts/need build
	@[ -e bin/tutti ] || echo "Building. The first time takes a few minutes."
	go build -o bin/tutti .

test:
	@scripts/need test
	go build ./...
	go vet ./...
	go vet -tags headless . ./cli/...
	@$(MAKE) --no-print-directory lint
	go test -count=1 -timeout 20m -v -race -skip '$(LONG)' $(RACED)
	go test -count=1 -timeout 20m -v -run '$(LONG)' ./engine
	go test -count=1 -timeout 20m -v $(OTHERS)

lint: $(LINT)
	$(LINT) run

$(LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

sweep:
	@scripts/need test
	go test -count=1 -timeout 30m -run TestSweep -v . -sweep

soak:
	@scripts/need test
	go test -count=1 -timeout 0 -run TestSoak -v . -soak 1h

bench:
	@scripts/need bench
	go test -p 1 -run '^$$' -bench . $(filter-out tutti/bench,$(shell go list ./...))
	go test -run '^$$' -bench . -benchtime 1x -timeout 0 ./bench

package:
	@scripts/need package
	scripts/package linux windows

headless:
	@scripts/need headless
	scripts/package headless

test-packages:
	@scripts/need ship
	scripts/package linux windows headless
	go test -count=1 -timeout 30m -v ./ship -dist ../dist

fuzz:
	go test -run '^$$' -fuzz . -fuzztime 1m ./internal/media/audiofile
	go test -run '^$$' -fuzz . -fuzztime 1m ./internal/media/midi
	go test -run '^$$' -fuzz . -fuzztime 1m ./internal/timing/link
	go test -run '^$$' -fuzz . -fuzztime 1m ./engine/session
