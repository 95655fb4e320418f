# The usual tasks. Building, the example and the tests need nothing but Rust. See docs/install.md.

PREFIX ?= /usr/local
DESTDIR ?=
BENCH_FLAGS ?=
CARGO ?= cargo
CARGO_TARGET_DIR ?= target

# The recipes read these from the environment, where no character of a path needs quoting.
export PREFIX DESTDIR CARGO_TARGET_DIR
with_release = PATH="$$(cd "$$CARGO_TARGET_DIR/release" && pwd):$$PATH"

.PHONY: build example test test-large bench bench-large bench-results bench-reach bench-exams bench-protocols bench-schedule bench-fsp install uninstall dist test-install test-slurm clean

build:
	$(CARGO) build --workspace --release --locked

example: build
	@$(with_release) scripts/dev/example

# The commands have no tests of their own, and this spares building each of them twice.
test:
	$(CARGO) test --workspace --locked --lib --test '*'

test-large: build
	PMC_TEST_COMMANDS="$$(cd "$$CARGO_TARGET_DIR/release" && pwd)" PMC_TEST_SEEDS="$${PMC_TEST_SEEDS:-0..60}" \
	    $(CARGO) test --locked --test large

bench: build
	@$(with_release) scripts/dev/bench $(BENCH_FLAGS)

bench-large: build
	@$(with_release) scripts/dev/bench --large $(BENCH_FLAGS)

# The published figures are replaced only by a run that has gone through.
bench-results: build
	@scripts/dev/bench --large --plot "$$CARGO_TARGET_DIR/growth.svg" >"$$CARGO_TARGET_DIR/results.md"
	mv "$$CARGO_TARGET_DIR/results.md" bench/results.md && mv "$$CARGO_TARGET_DIR/growth.svg" docs/growth.svg

bench-reach: build
	@$(with_release) scripts/dev/bench-reach $(BENCH_FLAGS)

bench-exams: build
	@$(with_release) scripts/dev/bench-exams $(BENCH_FLAGS)

bench-protocols: build
	@$(with_release) scripts/dev/bench-protocols $(BENCH_FLAGS)

bench-schedule: build
	@$(with_release) scripts/dev/bench-schedule $(BENCH_FLAGS)

bench-fsp: build
	@$(with_release) scripts/dev/bench-fsp $(BENCH_FLAGS)

install: build
	@scripts/install

uninstall:
	@scripts/install --uninstall

dist: build
	@scripts/dev/dist

test-install:
	@scripts/dev/test-install

# What is tried here is the launching of jobs, so the quicker build will do.
test-slurm:
	$(CARGO) build --workspace --locked
	@PATH="$$(cd "$$CARGO_TARGET_DIR/debug" && pwd):$$PATH" scripts/dev/test-slurm

clean:
	$(CARGO) clean
	rm -rf dist
