# Every target that needs it builds .venv first, from any Python 3.11 or later.
RECENT := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for p in python3 python3.11 python3.12 python3.13 python3.14 python; do \
	$$p -c '$(RECENT)' 2>/dev/null && echo $$p && break; done)
RUN := .venv/bin/python
INSTALL := $(RUN) -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test lint schemas constraints

demo: .venv/.installed
	$(RUN) examples/demo.py

test: .venv/.installed-dev
	$(RUN) -m pytest $(ARGS)

lint: .venv/.installed-dev
	$(RUN) -m ruff format --check .
	$(RUN) -m ruff check .
	$(RUN) -m mypy
	.venv/bin/lint-imports --no-cache --no-logo

schemas: .venv/.installed
	$(RUN) -m schemas.generate

# Pins what is installed in .venv, after a deliberate upgrade there.
constraints: .venv/.installed-dev
	$(RUN) -m pip list --format=freeze --exclude-editable --exclude pip --exclude setuptools > constraints.txt

.venv/.created:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later is needed: make PYTHON=/path/to/python" >&2; exit 1; }
	$(PYTHON) -m venv .venv
	@touch $@

.venv/.installed: pyproject.toml constraints.txt .venv/.created
	$(INSTALL) --editable '.[local]'
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt .venv/.created
	$(INSTALL) --editable '.[local,dev]'
	@touch .venv/.installed $@
