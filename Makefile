PYTHON ?= python3
PRESET ?= quick
BIN := .venv/bin

.PHONY: figures redraw lab test test-browser test-wheel lint bench notebooks install

# Every figure, simulated into build/$(PRESET). An interrupted run goes on where it stopped.
figures: install
	$(BIN)/turbo-eq reproduce --preset $(PRESET) --out build/$(PRESET)

# figures/ and the tables of docs/claims.md, from the counts in figures/data.
redraw: install
	$(BIN)/turbo-eq redraw figures
	$(BIN)/python tools/write_claims.py

lab: install
	$(BIN)/jupyter lab --ip=127.0.0.1 --ServerApp.root_dir=. --LabApp.news_url=None \
		--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate \
		$(if $(filter 0,$(shell id -u)),--allow-root) notebooks/00_start_here.ipynb

test: install
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadscope \
		--doctest-modules --nbval --nbval-current-env tests turbo_eq notebooks

# Needs Chromium on the PATH.
test-browser: install
	$(BIN)/pytest -q -m browser

test-wheel: install
	$(BIN)/pytest -q -m wheel

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Needs g++ and IT++ (Debian: libitpp-dev). komm goes into a folder of its own.
bench: install
	mkdir -p build
	$(CXX) -O3 benchmarks/itpp_driver.cpp -o build/itpp_driver -litpp
	test -d build/peers || $(BIN)/pip install -q --no-deps --target build/peers komm==0.37.0
	PYTHONPATH=build/peers $(BIN)/python -m benchmarks.peers build/itpp_driver
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.kernel_times

# Stores fresh outputs in the notebooks.
notebooks: install
	$(BIN)/python tools/refresh_notebooks.py notebooks/*.ipynb

install: .venv/installed

.venv/installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -r requirements.txt -e .
	touch $@
