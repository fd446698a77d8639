PYTHON ?= python3
BIN := .venv/bin
UV := uv==0.13.15

.PHONY: install run test lint bench pins

install: .venv/run.installed

run: install
	@$(BIN)/gravida run deployments/specs/country.yaml $(ARGS)

test: lint
	$(BIN)/pytest -n 2 --dist loadgroup $(ARGS)

lint: .venv/test.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

bench: install
	$(BIN)/python -m benchmarks $(ARGS)

# After a change to the dependencies in pyproject.toml.
pins: $(BIN)/uv
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --extra artifact --extra test -o requirements/test.txt
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --extra artifact -c requirements/test.txt -o requirements/run.txt

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Gravida needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check $(UV)

# Without compiled bytecode, Prefect's server takes twice as long to start. uv is the faster
# installer, but only pip reads pip's settings for a private index.
.venv/%.installed: requirements/%.txt pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r $< -e . \
		|| $(BIN)/pip install --quiet -r $< -e .
	@$(BIN)/python -m compileall -q engine gravida tasks flows gravida_cli
	@touch $@
