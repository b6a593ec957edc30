PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: install demo lint test docs wheel clean

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[dev]"
	$(BIN)/python -m compileall -q satorbit
	touch $@

demo: install
	$(BIN)/python examples/demo.py demo-output

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Compiling first spares each of pytest's workers from doing it.
test: lint
	$(BIN)/satorbit compile
	$(BIN)/pytest -q -n auto --dist loadfile

docs: install
	$(BIN)/python scripts/command_reference.py

wheel: install
	rm -rf dist
	$(BIN)/python -m build --wheel > /dev/null
	scripts/check_wheel.sh dist/*.whl $(PYTHON)

clean:
	rm -rf $(VENV) build dist demo-output .mypy_cache .ruff_cache .pytest_cache .import_linter_cache
