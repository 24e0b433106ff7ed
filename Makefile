PYTHON ?= python3
BIN := .venv/bin

.PHONY: run compiled test test-slow lint lint-js bench

run: .venv/.installed
	$(BIN)/labserver run examples/heisenberg.yaml --plot heisenberg.png

test: compiled
	$(BIN)/pytest -n auto -m "not slow"

test-slow: compiled
	$(BIN)/pytest -n auto -m slow

# The tests start many processes, and each would otherwise compile the source where Python may not
# keep what it has compiled.
compiled: .venv/.installed
	$(BIN)/python -m compileall -q labserver drivers sequences

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Only this needs Node.
lint-js:
	npx --yes @biomejs/biome@2.6.11 lint --error-on-warnings

# The peers need versions of their own, so they get a second environment.
bench: build/peers/.installed
	build/peers/bin/python -m benchmarks.speed

build/peers/.installed: pyproject.toml
	$(PYTHON) -m venv build/peers
	build/peers/bin/pip install --quiet --prefer-binary --editable ".[bench]"
	touch $@

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
