PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: demo test lint benchmark validation verdicts pango compile-beam compile-track

demo: $(READY) pango
	$(BIN)/railspan check samples/canelas.xlsx --out out/canelas

test: $(READY) pango compile-beam compile-track
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

# Once, or every test process would compile the solvers for itself.
compile-beam compile-track: $(READY)
	$(BIN)/python tests/compile_solvers.py $(@:compile-%=%)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(READY) pango
	$(BIN)/python benchmarks/sweep.py
	$(BIN)/python -m benchmarks.coupled
	$(BIN)/python benchmarks/full_check.py
	$(BIN)/python benchmarks/full_check.py samples/three-span.xlsx
	$(BIN)/python benchmarks/full_check.py study
	$(BIN)/python -m benchmarks.line

validation: $(READY)
	$(BIN)/python -m benchmarks.validation

verdicts: $(READY)
	$(BIN)/python -m benchmarks.verdicts

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

# The PDF needs Pango, which pip cannot install. Elsewhere, railspan says how to get it.
pango: $(READY)
	@if ! $(BIN)/python -c "import weasyprint" >/dev/null 2>&1 \
		&& test "$$(id -u)" -eq 0 && command -v apt-get >/dev/null; then \
		apt-get update -qq && apt-get install -y -qq \
			libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core; \
	fi
