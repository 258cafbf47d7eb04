PROFILE ?= quick
COUNT ?= 20
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
FIGURES := figure-1 figure-2 figure-3 figure-4 figure-5 figure-6 figure-7
# Figures come from your own run of this profile if there is one, and otherwise from the committed study.
TABLE ?= $(firstword $(wildcard results/$(PROFILE)/results.csv) docs/study/results.csv)

.PHONY: demo test types kernels soak instances reproduce study figures $(FIGURES) benchmark

demo: .venv/.with-core
	$(BIN)/reliopt solve instances/sp-50-0.8/sp-50-0.8-1.json --method improved-cuts
	$(BIN)/python -m scripts.demo instances/sp-50-0.8/sp-50-0.8-1.json

test: .venv/.with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/biome check --error-on-warnings
	$(BIN)/lint-imports
	$(MAKE) -j 2 types kernels
	$(BIN)/python -m compileall -q reliopt
	$(BIN)/pytest -n 3 --dist worksteal -rs --doctest-modules tests reliopt

types: .venv/.with-dev
	$(BIN)/mypy

kernels: .venv/.with-dev
	$(BIN)/reliopt compile

soak: .venv/.with-all
	$(BIN)/python -m scripts.soak $(ARGS)

instances: .venv/.with-core
	$(BIN)/python -m scripts.instances --count $(COUNT)

reproduce: .venv/.with-all
	$(BIN)/python -m scripts.study --profile $(PROFILE) $(ARGS)
	$(BIN)/python -m scripts.figures --table results/$(PROFILE)/results.csv

study: .venv/.with-all
	$(BIN)/python -m scripts.study --profile study --publish $(ARGS)
	$(BIN)/python -m scripts.figures --table docs/study/results.csv --output docs/study

figures: .venv/.with-core
	$(BIN)/python -m scripts.figures --table $(TABLE)

$(FIGURES): figure-%: .venv/.with-core
	$(BIN)/python -m scripts.figures --table $(TABLE) $*

benchmark: .venv/.with-benchmark
	$(BIN)/python -m scripts.benchmarks $(ARGS)

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

# compileall is quicker than pip's own step, since it uses all cores and leaves out the packages' tests.
.PRECIOUS: .venv/.with-%
.venv/.with-%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --no-compile --quiet --disable-pip-version-check -e ".$(if $(filter core,$*),,[$*])"
	-$(BIN)/python -m compileall -qq -j 0 -x "\Wtests\W" .venv
	$(BIN)/python -c "open('$@', 'w')"
