PYTHON ?= python3
BIN := .venv/bin
CATALOGUE := setfx/locale/es/LC_MESSAGES/django
# One more than the cores, since tests also wait for servers and browsers.
WORKERS ?= $(shell echo $$(( $$(nproc) < 6 ? $$(nproc) + 1 : 6 )))

.PHONY: demo install test drills soak bench lint messages snapshot lock

demo: install
	$(BIN)/setfx up --demo

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("setfx needs Python 3.11 or later.")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --require-hashes -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q setfx limits matching curves reports
	@touch $@

test: install
	$(BIN)/pytest --numprocesses $(WORKERS) --dist loadfile --no-loadscope-reorder

# PART names one file of the three targets below: `make drills PART=faults` runs drill_faults.py.
PART ?= *
SLOW_CHECKS = $(BIN)/pytest --verbose --numprocesses $(WORKERS) tests/drills tests/browser

drills: install
	$(SLOW_CHECKS) --maxschedchunk 1 --override-ini python_files='drill_$(PART).py'

soak: install
	$(SLOW_CHECKS) --dist loadgroup --override-ini python_files='soak_$(PART).py'

# The engines that we compare with are installed here, and nowhere else.
bench: install
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	$(BIN)/pytest --quiet --capture=no --override-ini python_files='bench_$(PART).py' tests/benchmarks

# mypy loads the settings; with a key given, that creates no home.
lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/djlint --check --quiet templates
	SETFX_SECRET_KEY=lint $(BIN)/mypy
	$(BIN)/lint-imports

# Needs GNU gettext. Its guesses at new texts are dropped, since they pass for translations.
messages: install
	SETFX_SECRET_KEY=messages $(BIN)/python manage.py makemessages --locale es --no-location --no-obsolete --no-wrap --ignore tests --ignore dist
	msgattrib --clear-fuzzy --empty --clear-previous --no-wrap -o $(CATALOGUE).po $(CATALOGUE).po
	msgfmt --check-format -o $(CATALOGUE).mo $(CATALOGUE).po

# After adding a migration.
snapshot: install
	WRITE_SNAPSHOT=1 $(BIN)/pytest tests/drills/drill_snapshot.py

# Needs uv.
lock:
	uv pip compile --quiet --no-header --universal --generate-hashes --python-version 3.11 --extra dev pyproject.toml -o requirements.txt
	uv pip compile --quiet --no-header --no-annotate --universal --generate-hashes --python-version 3.11 --constraint requirements.txt pyproject.toml -o deploy/requirements.txt
