PYTHON ?= python3
BIN := .venv/bin
LAYOUT := .mypy_layout/cartera

.PHONY: install demo test lint docs

install: .venv/.installed

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

demo: install
	$(BIN)/cartera demo cartera-demo

test: lint
	$(BIN)/pytest

docs: install
	$(BIN)/python -m docs.generate

# mypy and the import rules read the packages as they are imported, which a folder of links gives them.
lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(LAYOUT) && mkdir -p $(LAYOUT)
	ln -s $(abspath $(wildcard src/cartera/*) models expectations flows) $(LAYOUT)
	$(BIN)/mypy
	PYTHONPATH=.mypy_layout $(BIN)/lint-imports
