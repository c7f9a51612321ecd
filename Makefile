# Every target sets up .venv by itself. `make help` lists them.
PYTHON ?= python3
BIN := .venv/bin
PINNED_PYTHONS := scripts/python_check/pinned_pythons.py
# Jupyter starts its kernel with the first `python` on the PATH.
export PATH := $(CURDIR)/$(BIN):$(PATH)
# A downloaded copy of Pyodide, for a room with no internet: see docs/browser.md.
ifeq ($(origin PYODIDE),command line)
export BOOK_PYODIDE := $(PYODIDE)
endif

.PHONY: help book serve test test-browser lab refresh handouts homework marks slides pdf site bench lint editor lock clean

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## /{printf "make %-13s %s\n", $$1, $$2}' Makefile

book: .venv/reader ## build the site in _build/html
	$(BIN)/jupyter-book build . --warningiserror --keep-going

# If the site has a copy of Pyodide, serving it must not take that away.
serve: export BOOK_PYODIDE ?= $(wildcard _build/html/pyodide)
serve: book ## build the site and serve it to this computer, so that its exercises run
	@$(BIN)/python -m scripts.site.serve $(if $(PORT),--port "$(PORT)")

# A notebook's cells must stay in one process, in order.
IN_TWO := --numprocesses 2 --dist loadscope
test test-browser: export OPENBLAS_NUM_THREADS ?= 1

test: .venv/with-test .venv/with-homework ## run the unit tests and re-run every notebook
	$(BIN)/python -m pytest $(IN_TWO) --nbval --nbval-current-env

lab: .venv/reader ## open the chapters in JupyterLab
	$(BIN)/jupyter lab book --MappingKernelManager.transport_encryption=auto

refresh: .venv/reader ## re-run the notebooks (or NOTEBOOKS=...), store their outputs, and gather the bibliography
	$(BIN)/python -m scripts.refresh $(NOTEBOOKS)
	$(BIN)/python -m scripts.refresh.bibliography

handouts: .venv/reader ## write the students' notebooks to _build/handouts
	$(BIN)/python -m scripts.handouts

# These reach Python through the environment, so that neither make nor the shell reads them.
HOMEWORK_OPTIONS := CHAPTER SEED PROBLEMS SUBMISSIONS CODE JOBS
unexport $(HOMEWORK_OPTIONS)
$(foreach name,$(HOMEWORK_OPTIONS),$(eval export HOMEWORK_$(name) := $$(value $(name))))

homework: .venv/with-homework ## set homework in _build/homework: CHAPTER=02 SEED=4711
	@$(BIN)/python -m scripts.homework set --chapter="$$HOMEWORK_CHAPTER" \
		--seed="$$HOMEWORK_SEED" --problems="$$HOMEWORK_PROBLEMS"

marks: .venv/with-homework ## mark it: CHAPTER=02 SUBMISSIONS=folder
	@$(BIN)/python -m scripts.homework mark --chapter="$$HOMEWORK_CHAPTER" \
		--submissions="$$HOMEWORK_SUBMISSIONS" --problems="$$HOMEWORK_PROBLEMS" \
		--code="$$HOMEWORK_CODE" --jobs="$$HOMEWORK_JOBS"

slides: .venv/reader ## write a deck for each chapter to _build/slides
	$(BIN)/python -m scripts.slides

pdf: .venv/reader ## write the whole book to _build/pdf (needs XeLaTeX)
	$(BIN)/python -m scripts.pdf

site: pdf ## build the site with the PDF in it, ready to publish
	$(MAKE) book

test-browser: book .venv/with-browser ## test the site, its Python, the slides and JupyterLab in Chromium
	$(BIN)/python -m pytest $(IN_TWO) tests/browser

bench: .venv/with-bench ## time helpers beside its peers, and measure the chapters
	$(BIN)/python -m scripts.bench

lint: node_modules ## run ruff, mypy and ESLint, and check the workflows
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	npm run --silent lint

editor: node_modules ## bundle the code editor again, from package.json
	npm run --silent bundle

PIN := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--fork-strategy fewest --no-annotate --custom-compile-command "make lock"

lock: .venv/pyvenv.cfg ## pin the requirements again from pyproject.toml
	$(BIN)/python -m pip install --quiet uv
	$(PIN) --extra book --output-file requirements.txt
	$(PIN) --all-extras --constraint requirements.txt --output-file requirements-dev.txt
	$(BIN)/python $(PINNED_PYTHONS) --requirement >> requirements.txt
	echo "-e ." >> requirements.txt

clean: ## remove what was built, except handouts and homework: someone may need them
	rm -rf $(addprefix _build/,html slides latex pdf jupyter_execute .doctrees .jupyter_cache)

# If python3 will not do, look for another, unless PYTHON was named.
.venv/pyvenv.cfg:
	@python=$$($(PYTHON) $(PINNED_PYTHONS) $(if $(filter file,$(origin PYTHON)),--search)) \
		&& echo "Making .venv with $$python" && "$$python" -m venv .venv

.venv/reader: requirements.txt | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	@touch $@

node_modules: package-lock.json .venv/with-lint
	npm ci --silent --ignore-scripts
	@touch $@

.venv/with-%: requirements-dev.txt .venv/reader
	$(BIN)/python -m pip install --quiet --constraint requirements-dev.txt --editable ".[$*]"
	@touch $@
