PYTHON ?= python3
BIN := .venv/bin
CATALOGUE := labvalid/locale/uk/LC_MESSAGES/django.po
# Checks load the settings, which must not touch a real laboratory's folder.
SCRATCH := DATABASE_URL= LABVALID_DATA=$(CURDIR)/.venv/scratch
# Modules are compiled as they are first used, and only once.
INSTALL := $(BIN)/pip install -q --no-compile
unexport PYTHONDONTWRITEBYTECODE
PYTEST := $(BIN)/pytest -q -n 2 --dist loadfile --no-loadscope-reorder
# Tests chosen by ARGS may all belong to one database; pytest exits with 5 when it has none to run.
OR_NONE := $(if $(ARGS),|| [ $$? = 5 ])
# suncal is under the GPL: it has an environment of its own, which only the benchmarks use.
SUNCAL := build/suncal
VERAPDF := build/verapdf

.PHONY: run demo test pdfa bench lint messages lock wheel

run: .venv/installed
	@scripts/system-packages run
	$(BIN)/labvalid serve $(ARGS)

demo: .venv/installed
	@scripts/system-packages run
	$(BIN)/labvalid demo $(ARGS)

test: .venv/dev-installed
	@scripts/system-packages test
	TEST_DATABASE=sqlite $(PYTEST) $(ARGS) $(OR_NONE)
	TEST_DATABASE=postgresql $(PYTEST) $(ARGS) $(OR_NONE)

# Checks the PDFs that the tests make, or else those in the folder PDFS.
pdfa: .venv/dev-installed $(VERAPDF)/installed
ifndef PDFS
	@scripts/system-packages test
	rm -rf build/pdfs
	KEEP_PDFS=$(CURDIR)/build/pdfs TEST_DATABASE=sqlite $(PYTEST) -m keeps_pdfs
endif
	@scripts/system-packages pdfa
	$(BIN)/python scripts/check_pdfa.py $(VERAPDF) $(or $(PDFS),build/pdfs)

bench: .venv/dev-installed $(SUNCAL)/installed
	@scripts/system-packages test
	@SUNCAL_PYTHON=$(SUNCAL)/bin/python $(BIN)/python -m benchmarks $(ARGS)

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(SCRATCH) $(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(SCRATCH) $(BIN)/labvalid makemigrations --check --dry-run

messages: .venv/dev-installed
	$(SCRATCH) $(BIN)/labvalid makemessages --locale uk --no-location --no-obsolete --no-wrap --ignore tests --ignore build

wheel: .venv/dev-installed
	$(BIN)/python -m build --wheel --no-isolation

lock:
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml \
		--extra postgresql -o requirements.txt
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml \
		--extra dev -c requirements.txt -o requirements-dev.txt

$(BIN)/pip:
	@PYTHON=$(PYTHON) scripts/system-packages python
	$(PYTHON) -m venv .venv

# Installing the project also compiles the translations.
.venv/installed: requirements.txt pyproject.toml $(CATALOGUE) | $(BIN)/pip
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps -e .
	@touch $@

.venv/dev-installed: requirements-dev.txt | .venv/installed
	$(INSTALL) -r requirements-dev.txt
	@touch $@

$(VERAPDF)/installed: scripts/verapdf.txt | $(BIN)/pip
	rm -rf $(VERAPDF)
	$(INSTALL) --no-deps --target $(VERAPDF) -r scripts/verapdf.txt
	@touch $@

$(SUNCAL)/installed: benchmarks/suncal.txt
	$(PYTHON) -m venv $(SUNCAL)
	$(SUNCAL)/bin/pip install -q -r benchmarks/suncal.txt
	@touch $@
