LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)/golangci-lint

# What runs on or beside the audio thread is tested under the race detector. That is all of
# the engine and both ends of the node protocol, with any package that is added to them.
RACED = $(filter-out tutti/internal/hosting/plugin%,$(shell go list ./engine/... ./internal/hosting/... ./internal/timing/... \
	./latencycomp/... ./nodes ./nodeapp/internal/... ./internal/platform/lockfree/... ./internal/media/stream/...))
# Except for these, which would take minutes there.
LONG := TestAnHourWithDrift|TestAHundredFailures|TestNoNodeAllocates
WITH_LONG = $(sort $(dir $(shell grep -rlE '^func ($(LONG))' --include='*_test.go' .)))
OTHERS = $(filter-out tutti tutti/ship $(RACED),$(shell go list ./...))
# These tests of the whole program judge real time, so nothing runs beside them.
ALONE := Link
GO_TEST := go test -count=1 -timeout 20m -v

.PHONY: run build test lint bench fuzz sweep soak package headless test-packages freeze
.PHONY: test-program test-raced test-long test-others test-install test-alone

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
	@$(MAKE) --no-print-directory --keep-going --jobs=2 --output-sync=target test-program test-raced test-others test-long test-install
	@$(MAKE) --no-print-directory test-alone

# The whole program's tests mostly wait for audio and windows, so the rest run beside them.
test-program:
	$(GO_TEST) -skip '$(ALONE)' .

test-alone:
	$(GO_TEST) -run '$(ALONE)' .

test-raced:
	$(GO_TEST) -race -skip '$(LONG)' $(RACED)

test-long:
	$(GO_TEST) -run '$(LONG)' $(WITH_LONG)

test-others:
	$(GO_TEST) $(OTHERS)

# The quick part of test-packages. Compressing the .deb would take longer than trying it.
test-install:
	rm -rf bin/quick-dist
	DIST="$(CURDIR)/bin/quick-dist" DPKG_DEB_COMPRESSOR_TYPE=none scripts/package linux
	$(GO_TEST) -run 'TestTheDebInstalls|TestTheTarball' ./ship -dist ../bin/quick-dist

# At a release, this stores what every later one is held to.
freeze:
	@scripts/need test
	$(GO_TEST) -run TestFreeze ./guards -freeze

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
