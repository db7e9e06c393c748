PYTHON ?= python3
BIN := .venv/bin
PACKAGES := cli core flows formats plugins report schemas warehouse

# Tests start the command hundreds of times, and each start would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs bench

demo: .venv/installed
	test -f build/demo/study.toml || $(BIN)/shorelink init build/demo
	cd build/demo && ../../$(BIN)/shorelink run study.toml --engine prefect && ../../$(BIN)/shorelink report latest

test: .venv/installed
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/installed build/types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p shorelink
	$(BIN)/python .ci/check_imports.py

docs: .venv/installed
	$(BIN)/python docs/generate.py

bench: .venv/installed build/bench/installed
	$(BIN)/python benchmarks/run.py $(ONLY)

# Python compiles each module when it is first imported, and most never are.
.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile -c constraints.txt -e ".[dev]"
	touch $@

# The peers get an environment of their own, as they hold libraries back.
build/bench/installed: pyproject.toml
	$(PYTHON) -m venv build/bench
	build/bench/bin/python -m pip install --quiet -e . "mhkit[wave]" cable-thermal-model py_wake
	touch $@

# mypy and editors need the folders to stand inside a package called shorelink.
build/types:
	mkdir -p $@/shorelink
	ln -s ../../../api/__init__.py $(PACKAGES:%=../../../%) $@/shorelink/
