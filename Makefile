PYTHON ?= python3
VENV := .venv
BIN := $(abspath $(VENV))/bin
INSTALL := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check -c constraints.txt
FLAT := build/flat

# The tests start hundreds of processes, which should not each compile the source.
PYTEST := PYTHONDONTWRITEBYTECODE= "$(BIN)/pytest" --numprocesses 3 --dist loadfile --no-loadscope-reorder

.PHONY: run install quick test long trials lint clean

# A first sweep and its report. Pass overrides as: make run ARGS="seeds=5"
run: $(VENV)/.base
	"$(BIN)/sdipt" run experiment=tour report=report.html $(ARGS)

install: $(VENV)/.base

quick: $(VENV)/.dev
	$(PYTEST) -m quick $(ARGS)

test: $(VENV)/.dev
	$(PYTEST) -m "not long and not trial" $(ARGS)

long: $(VENV)/.dev
	$(PYTEST) -m "long and not trial" $(ARGS)

trials: $(VENV)/.dev
	.ci/trials
	$(PYTEST) -m trial $(ARGS)

# mypy and import-linter do not follow setuptools' package-dir, so they check an installed copy.
lint: $(VENV)/.dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/hadolint" docker/Dockerfile
	"$(BIN)/check-jsonschema" --builtin-schema vendor.compose-spec docker/compose.yaml
	"$(BIN)/check-jsonschema" --builtin-schema vendor.github-workflows examples/nightly/*.yml
	"$(BIN)/check-jsonschema" --builtin-schema vendor.citation-file-format --force-filetype yaml CITATION.cff
	rm -rf build
	$(INSTALL) --no-deps --target $(FLAT) .
	cp benchmarks/*.py $(FLAT)
	cd $(FLAT) && "$(BIN)/mypy" --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache \
		-p sdipt $(patsubst benchmarks/%.py,-m %,$(wildcard benchmarks/*.py))
	cd $(FLAT) && "$(BIN)/lint-imports" --config ../../pyproject.toml --no-cache

clean:
	rm -rf $(VENV) build *.egg-info

$(VENV)/.made:
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 15) else "sdipt needs Python 3.11 to 3.14: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	touch $@

$(VENV)/.base: pyproject.toml constraints.txt | $(VENV)/.made
	$(INSTALL) -e .
	touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(VENV)/.made
	$(INSTALL) -e '.[dev,postgres,peers,hpc]'
	touch $@ $(VENV)/.base
