# Each target first installs whatever is missing (see docs/install.md).
BIN := .venv/bin
EFFORT ?= moderate

# The cores belong to test workers, sweep workers and ranks, rather than to BLAS.
export OMP_NUM_THREADS ?= 1
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: demo test validate oldest lint bench paper docs setup

demo: setup
	$(BIN)/python demos/first_solve.py $(ARGS)

test: setup
	$(BIN)/python -m pytest -n 2 $(ARGS)

validate: setup
	$(BIN)/python -m pytest -n 2 -m validate $(ARGS)
	for family in spheres bodies lives deforming; do \
		$(BIN)/python demos/estimate_survey.py --family $$family --effort $(EFFORT) \
			--record docs/surveys.csv || exit; \
	done
	$(BIN)/python demos/validation.py --out docs

oldest: setup
	sh .ci/oldest $(ARGS)

lint: setup
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy fem_squirm

bench: setup
	$(BIN)/python benchmarks/run.py $(ARGS)

paper: setup
	$(BIN)/python demos/paper.py $(ARGS)

docs: setup
	rm -rf output/site
	$(BIN)/python -m sphinx --fail-on-warning --quiet docs output/site $(ARGS)
	@echo "Open output/site/index.html"

setup:
	@sh .ci/setup
