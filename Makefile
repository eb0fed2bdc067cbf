PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test docs thumbnails

run: $(VENV)/.requirements
	$(BIN)/python -m streamlit run app.py

test: $(VENV)/.requirements-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist worksteal

# Rewrites the option tables in docs/ from their declarations.
docs: $(VENV)/.requirements
	$(BIN)/python -m vipview.reference docs

# Redraws the gallery's pictures, after an example's mathematics has changed.
thumbnails: $(VENV)/.requirements
	$(BIN)/python -m vipview.gallery

$(VENV)/.%: %.txt requirements.txt
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r $<
	touch $@
