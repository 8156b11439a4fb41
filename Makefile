VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LINT = go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: build demo test lint clean

build:
	@scripts/deps build
	go build -trimpath -ldflags "-X main.version=$(VERSION)" -o bin/isc ./cmd/isc

demo: build
	bin/isc demo

test: lint
	go test -race -timeout 12m ./...

lint:
	@scripts/deps test
	go build ./...
	go vet ./...
	$(LINT) run ./...

clean:
	rm -rf bin dist
