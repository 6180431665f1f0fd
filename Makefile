# Installs what is missing, then hands over to CMake.
BUILD ?= build
VENV ?= $(BUILD)/venv
JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=
MAKEFLAGS += --no-print-directory
# The build shows only warnings and errors, unless V=1.
QUIET = $(if $(V),,>/dev/null)
PYTHON = BIRK_NATIVE_DIR=$(abspath $(BUILD)) PYTHONPATH=$(abspath host/python) $(abspath $(VENV))/bin/python
# A build that cannot use a GPU ends by saying so.
NOTICE = [ ! -e $(BUILD)/cuda-notice.txt ] || { echo; cat $(BUILD)/cuda-notice.txt; }
SOURCES = $(shell git ls-files '*.c' '*.h' '*.cpp' '*.cu')

.PHONY: all programs demo test test-kernels test-programs test-sbml test-python test-generated test-sanitizers test-install lint fuzz bench paper install wheel packages clean

all: programs
	@$(NOTICE)

programs: packages
	@echo "Building birk in $(BUILD); the first time takes a few minutes."
	@cmake -S . -B $(BUILD) $(BIRK_CUDA:%=-DBIRK_CUDA=%) $(CMAKE_FLAGS) $(QUIET)
	@cmake --build $(BUILD) --parallel $(JOBS) $(QUIET)

# pip is needed only to fetch CUDA, and the build goes on without it.
FETCHES_CUDA = $(if $(filter 12 13,$(BIRK_CUDA)),true,$(if $(filter OFF,$(BIRK_CUDA)),false, \
	! command -v nvcc && /sbin/ldconfig -p | grep libcuda.so.1))
packages:
	@scripts/install-packages build
	@if { $(FETCHES_CUDA) && ! python3 -m pip --version; } >/dev/null 2>&1; then \
		scripts/install-packages pip || true; fi

demo: programs
	$(BUILD)/birk sweep prothero-robinson --vary lambda=log:-1:-1e6:1000000 -o $(BUILD)/pr.npy
	$(BUILD)/birk sweep kaps --vary mu=log:10:1e5:5 --method nIRK4 --steps 15
	@$(NOTICE)

test: test-programs
	tests/run $(BUILD) --filter '!(kernels)/*'
	@echo "Skipped: the tests that compile many kernels. 'make test-kernels' runs them."

test-kernels: test-programs
	tests/run $(BUILD) --filter 'kernels/*'

test-programs:
	@scripts/install-packages build optional test
	@$(MAKE) all
	@cmake --build $(BUILD) --parallel $(JOBS) --target tests $(QUIET)
	@[ ! -x $(BUILD)/with-cuda-standin ] || $(MAKE) $(BUILD)/cuda-12 $(BUILD)/cuda-12.8

# The older generation's compilers, for the tests that choose one and its target. They skip without.
$(BUILD)/cuda-12 $(BUILD)/cuda-12.8: $(BUILD)/cuda-%:
	@scripts/install-packages python
	python3 -m venv $(VENV)
	-$(VENV)/bin/python -m pip install --quiet --target $@ 'nvidia-cuda-nvrtc-cu12==$*.*'

install: programs
	cmake --install $(BUILD) $(if $(PREFIX),--prefix $(PREFIX))
	@$(NOTICE)

# Python writes no files and starts no ranks, so the wheel does without HDF5, MPI and all that they need.
WHEELS ?= dist
WHEEL_FLAGS = PORTABLE_WHEEL=ON HDF5=OFF MPI=OFF $(if $(NO_THRUST),THRUST=OFF)
wheel: packages $(VENV)/with-wheel
	rm -rf $(BUILD)/plain-wheel
	$(VENV)/bin/python -m pip wheel --quiet --no-deps --wheel-dir $(BUILD)/plain-wheel \
		$(WHEEL_FLAGS:%=-C cmake.define.BIRK_%) $(or $(WHEEL_SOURCE),.)
	PATH=$(abspath $(VENV))/bin:$$PATH auditwheel repair --wheel-dir $(WHEELS) $(BUILD)/plain-wheel/*.whl

$(VENV)/with-%: pyproject.toml
	@scripts/install-packages python
	python3 -m venv $(VENV)
	$(VENV)/bin/python scripts/install-extra.py $*
	touch $@

test-python: all $(VENV)/with-test
	BIRK_CACHE_DIR=$(abspath $(BUILD))/kernel-cache $(PYTHON) -m pytest

CASES ?= 2000
SEED ?= 0
test-generated: all $(VENV)/with-test
	cd tests/python && $(PYTHON) -m generated \
		--cases $(CASES) --seed $(SEED) --out $(abspath $(BUILD))/generated-cases

SBML_LEAST ?= 1685
test-sbml: all
	@[ -n "$(SBML_SUITE)" ] || { echo "Give SBML_SUITE=FOLDER: the SBML Test Suite's semantic cases."; exit 2; }
	python3 scripts/sbml-suite.py $(SBML_SUITE) --birk $(BUILD)/birk --least $(SBML_LEAST)

test-install: all
	tests/install/run $(BUILD)
	rm -rf $(BUILD)/wheel
	$(MAKE) wheel WHEELS=$(BUILD)/wheel WHEEL_SOURCE=git+file://$(CURDIR) NO_THRUST=1
	tests/install/wheel $(BUILD)
	tests/install/no-toolkit $(BUILD)

# The sanitized builds share the compiled kernels, which no sanitizer sees into, and leave out what
# only nvcc builds.
sanitized = cmake -S . -B $(BUILD)/$(1) -DBIRK_SANITIZE=$(2) -DBIRK_THRUST=OFF $(3) $(CMAKE_FLAGS) \
	-DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS=-O1 -DCMAKE_CXX_FLAGS=-O1 \
	-DBIRK_TEST_CACHE=$(abspath $(BUILD))/kernel-cache && \
	cmake --build $(BUILD)/$(1) --parallel $(JOBS) --target $(4)
test-sanitizers:
	@scripts/install-packages build optional test
	$(call sanitized,address,address$(comma)undefined,,all tests)
	tests/run $(BUILD)/address --filter '!(kernels)/*'
	$(call sanitized,thread,thread,-DBIRK_CUDA=OFF -DBIRK_MPI=OFF -DBIRK_HDF5=OFF,birk races-solvers)
	setarch -R tests/races/run $(BUILD)/thread
comma = ,

lint: all $(VENV)/with-test
	@scripts/install-packages lint
	clang-format --dry-run --Werror $(SOURCES)
	$(VENV)/bin/python scripts/include-circles.py
	$(VENV)/bin/python scripts/tidy.py $(BUILD)
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy

FUZZ_SECONDS ?= 120
FUZZED := model mechanism sbml table records sweep
fuzz:
	@scripts/install-packages build test lint
	CC=clang CXX=clang++ cmake -S . -B $(BUILD)/fuzz -DBIRK_CUDA=OFF -DBIRK_MPI=OFF -DBIRK_HDF5=OFF \
		-DBIRK_SANITIZE=fuzzer-no-link,address,undefined -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS=-O1
	cmake --build $(BUILD)/fuzz --parallel $(JOBS) --target $(FUZZED:%=fuzz-%)
	cd $(BUILD)/fuzz && for parser in $(FUZZED); do mkdir -p $$parser && \
		BIRK_MODULE_DIR=. tests/fuzz-$$parser -max_total_time=$(FUZZ_SECONDS) -timeout=60 -verbosity=0 -print_funcs=0 -print_final_stats=1 \
			$$parser $(abspath tests/fuzz/seeds)/$$parser || exit; done

bench: all $(VENV)/with-bench
	@scripts/install-packages bench
	cmake --build $(BUILD) --target model-source calls
	$(PYTHON) bench/speed.py
	$(PYTHON) bench/chemistry.py
	$(if $(BIOMODELS),$(PYTHON) bench/biology.py $(BIOMODELS),@echo "Skipped: SBML, which needs BIOMODELS=FOLDER.")
	$(PYTHON) bench/targets.py
	$(PYTHON) bench/single.py $(BIOMODELS)
	$(PYTHON) bench/steady.py
	$(PYTHON) bench/command.py
	$(PYTHON) bench/records.py
	$(PYTHON) bench/gradients.py
	$(PYTHON) bench/kernels.py
	$(PYTHON) bench/layouts.py $(if $(BIOMODELS),$(wildcard $(BIOMODELS)/BIOMD0000000019.xml))
	$(PYTHON) bench/feeding.py
	$(PYTHON) bench/methods.py
	$(PYTHON) bench/digits.py

paper: all
	python3 bench/paper.py $(BUILD)/birk

clean:
	rm -rf $(BUILD) bench/out dist
