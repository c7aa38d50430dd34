# `make demo` and `make test` do their own set-up on a fresh Debian machine.
export PATH := $(HOME)/.cargo/bin:$(PATH)

.PHONY: demo build test lint bench realtime day soak deb tools test-tools test-programs bench-tools

demo: build
	target/release/australis run normalscan --duration 62

build: tools
	cargo build --release --locked

# Installing waits on the network, so the tests compile meanwhile.
test: tools
	$(MAKE) -j2 test-tools test-programs
	cargo test --workspace --locked

test-programs: tools
	cargo test --workspace --locked --no-run

lint: test-tools
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	cp Cargo.lock fuzz/
	cargo fmt --manifest-path fuzz/Cargo.toml --check
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir target --config profile.dev.opt-level=0 -- -D warnings
	monitor/lint
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy --strict --ignore-missing-imports bench $(wildcard analytics/*/data/*.py)

# `make bench ONLY=dsp` runs bench/dsp.py alone.
bench: bench-tools
	set -e; for script in $(or $(ONLY:%=bench/%.py),$(wildcard bench/[a-z]*.py)); do .venv-bench/bin/python $$script; done

# Ten minutes in real time, a simulated day, and fifteen minutes of faults.
realtime day soak: bench-tools
	PYTHONPATH=bench .venv-bench/bin/python bench/long/$@.py

deb: build
	deploy/build-deb

tools:
	setup/packages setup/apt/build.txt
	setup/rust

test-tools: tools
	setup/packages setup/apt/*.txt
	setup/venv .venv setup/pip/test-*.txt
	setup/venv .venv-pyuvdata setup/pip/pyuvdata.txt

bench-tools: build
	setup/packages setup/apt/python.txt $(wildcard setup/apt/bench/*.txt)
	setup/venv .venv-bench setup/pip/bench-*.txt
