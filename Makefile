# Every target sets up .venv first. Choose its Python with: make PYTHON=python3.12 ...
PYTHON ?= python3
# The dev container keeps its own, outside the checkout.
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := $(VENV)/installed
# The notebooks' kernel is whichever python comes first on the path.
export PATH := $(abspath $(BIN)):$(PATH)
# Nothing is compiled when it is installed, so Python must be free to keep what it compiles later.
unexport PYTHONDONTWRITEBYTECODE
QUIET := SPANLAB_OFFLINE=1 SPANLAB_PROGRESS=0 OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
# glibc then keeps the memory that arrays give back, since new pages are slow on a virtual machine.
QUIET += MALLOC_TRIM_THRESHOLD_=268435456 MALLOC_MMAP_THRESHOLD_=33554432
WORKERS := -n logical --maxprocesses 6
NOT_INSTALLED := spanlab's dependencies did not install; pip says why above. If one has no wheel for this Python, delete .venv and choose one from 3.11 to 3.14: make PYTHON=python3.13 lab

.PHONY: lab edit demo test test-slow lint book pdf test-browser test-wheel test-oldest bench tables notebooks picture pins

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) tools/requirements.py >/dev/null 2>&1 || $(PYTHON) tools/requirements.py
	$(PYTHON) -m venv $(VENV)
	set -f; $(BIN)/python -m pip install --quiet --no-compile $$($(BIN)/python tools/requirements.py) \
		|| { echo "$(NOT_INSTALLED)" >&2; exit 1; }
	$(BIN)/python -m pip install --quiet --no-deps -e .
	@# Grading uses none of nbgrader's menus, which would show in every reader's JupyterLab.
	rm -rf $(VENV)/etc/jupyter/*_config.d/nbgrader.json $(VENV)/share/jupyter/labextensions/@jupyter/nbgrader
	touch $@

# Opens the reader's copy, in spanlab-course. Authors edit the source with `make edit`.
lab: $(READY)
	$(BIN)/spanlab lab

edit: $(READY)
	$(BIN)/jupyter lab notebooks

demo: $(READY)
	$(BIN)/spanlab demo

test: $(READY)
	$(QUIET) $(BIN)/python -m pytest --nbval --nbval-current-env $(WORKERS) --dist loadscope --no-loadscope-reorder -m "not slow"

# Studies of size, every chapter with its seeds changed, and a few other long checks.
test-slow: $(READY)
	$(QUIET) $(BIN)/python -m pytest tests $(WORKERS) -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tools.docstrings
	$(BIN)/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml

book: $(READY)
	$(QUIET) SPANLAB_BOOK=1 $(BIN)/jupyter-book build . --warningiserror --keep-going

# These two need Chromium or Chrome, on the path or named by SPANLAB_BROWSER.
pdf: book
	$(QUIET) $(BIN)/python -m tools.printing _build/spanlab.pdf

test-browser: book
	$(QUIET) $(BIN)/python -m pytest tests/browser -n 2

test-wheel: $(READY)
	$(QUIET) $(BIN)/python -m pytest tests/packaging

test-oldest: $(READY)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-oldest
	$(BIN)/python -m tools.oldest | $(BIN)/uv pip install --quiet --python .venv-oldest -r - -e . pytest pytest-xdist hypothesis odfpy polars xlwt threadpoolctl
	$(QUIET) .venv-oldest/$(notdir $(BIN))/python -m pytest tests --ignore tests/course -q -n 2 -m "not slow"

bench: $(READY)
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks

# SCALE=paper runs the papers' full scale. OPTIONS takes --only, --jobs and --scheduler.
tables: $(READY)
	$(BIN)/python -m spanlab.replications notebooks/replications/tables --scale $(or $(SCALE),stored) $(OPTIONS)

# Runs the notebooks, or those named in ONLY, and stores their outputs.
notebooks: $(READY)
	$(QUIET) $(BIN)/python -m tools.refresh $(ONLY)

# Films the README's explorer, and photographs a report. Needs Chromium or Chrome.
picture: $(READY)
	$(QUIET) $(BIN)/python -m tools.picture

pins: $(READY)
	$(BIN)/uv pip compile --quiet pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate -o requirements.txt
