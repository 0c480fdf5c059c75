# Each target makes the virtual environment that it needs. On Windows, follow the pip route in the README.
PYTHON ?= python3

.PHONY: run notebooks course test lowest lint bench soak pictures exports

run: .venv/installed
	.venv/bin/gegenbauer-explorer $(ARGS)

notebooks: .venv-dev/installed
	.venv-dev/bin/gegenbauer-explorer notebooks $(ARGS)

course: .venv-dev/installed
	.venv-dev/bin/gegenbauer-explorer site dist/course $(ARGS)

test: .venv-dev/installed
	.venv-dev/bin/python -m pytest -n auto --maxprocesses 4 --dist loadfile $(ARGS)

lowest: .venv-dev/installed
	.venv-dev/bin/python .ci/installed.py --every-test

lint: .venv-dev/installed
	.venv-dev/bin/ruff check .
	.venv-dev/bin/ruff format --check .
	.venv-dev/bin/mypy

bench: .venv-bench/installed
	.venv-bench/bin/python -m benchmarks $(ARGS)

soak: .venv-dev/installed
	.venv-dev/bin/python -m tests.soak $(ARGS)

exports: .venv-dev/installed
	.venv-dev/bin/python -m pytest tests/files/check_exports.py $(ARGS)

pictures: .venv-dev/installed
	.venv-dev/bin/python -m explorer.plots.solve.thumbnails $(ARGS)

.venv-dev/installed: EXTRAS = [dev]
.venv-bench/installed: EXTRAS = [bench]
.venv/installed .venv-dev/installed .venv-bench/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: set PYTHON.")'
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --disable-pip-version-check --editable '.$(EXTRAS)'
	touch $@
