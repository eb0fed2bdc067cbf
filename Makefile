PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := OMP_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist worksteal

.PHONY: run test check lint node-tests docs thumbnails picture site

run: $(VENV)/.requirements
	$(BIN)/python -m streamlit run app.py

test: lint node-tests
	$(PYTEST)

# Everything but the browser tests.
check: lint node-tests
	$(PYTEST) -m "not browser"

lint: $(VENV)/.requirements-dev $(if $(shell command -v npm),node_modules/.installed)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/python .ci/check_js.py

node-tests: lint
	$(if $(shell command -v npm),node --test tests/player/*.test.js)

# Rewrites the option tables in docs/ from their declarations.
docs: $(VENV)/.requirements
	$(BIN)/python -m vipview.reference docs

# Redraws the gallery's pictures, after an example's mathematics has changed.
thumbnails: $(VENV)/.requirements
	$(BIN)/python -m vipview.gallery

# Writes the lessons and the gallery into site/, as pages that need no server.
site: $(VENV)/.requirements
	$(BIN)/python -m vipview.course site

# Redraws the README's moving picture from the app. It needs Chromium.
picture: $(VENV)/.requirements-dev
	$(BIN)/python -m docs.draw_explore

$(VENV)/.%: %.txt requirements.txt
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r $<
	touch $@

node_modules/.installed: package.json
	npm install --silent --no-audit --no-fund
	touch $@
