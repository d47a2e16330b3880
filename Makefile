PYTHON ?= python3
BIN := .venv/bin

.PHONY: serve test lint openapi bench-install pins check-deploy check-install image check-image
.PHONY: check-floors check-clients check-engines

serve: .venv/runtime.installed
	$(BIN)/diversifier serve $(ARGS)

test: lint
	$(BIN)/pytest $(ARGS)

lint: .venv/test.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

openapi: .venv/runtime.installed
	$(BIN)/python -m app.spec > openapi/openapi.json

bench-install: .venv/test.installed .venv/bench.installed

# kubernetes-validate would only warn of a kind or a version that it has no schema for.
check-deploy: .venv/deploy.installed
	$(BIN)/hadolint Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml
	$(BIN)/kubernetes-validate --strict deploy/kubernetes/*.yaml \
		| awk '{ print } !/^INFO/ { failed = 1 } END { exit failed || !NR }'

check-install: .venv/test.installed
	$(BIN)/pytest tests/deploy/check_install.py

# Another numba must not overwrite the usual kernels.
check-floors: export NUMBA_CACHE_DIR := $(CURDIR)/.venv/floors/kernels
check-floors: .venv/floors/installed
	.venv/floors/bin/pip install --quiet --no-deps -e .
	.venv/floors/bin/pytest tests/deploy/check_floors.py tests/app/test_main.py \
		tests/app/server/test_protocol.py tests/app/schemas/test_decoding.py \
		tests/app/schemas/test_fuzz.py tests/app/api/test_answers.py

# Needs Node.js, a JDK, and the jars that .ci/run installs.
check-clients: .venv/runtime.installed .venv/clients/installed
	.venv/clients/bin/pip install --quiet --no-deps ./clients/python
	.venv/clients/bin/mypy --cache-dir .venv/clients/mypy clients/python/diversifier_client
	PATH="$(CURDIR)/$(BIN):$$PATH" .venv/clients/bin/pytest --noconftest -o pythonpath=. \
		tests/clients/check_*.py
	PATH="$(CURDIR)/$(BIN):$$PATH" .venv/clients/bin/pytest --noconftest \
		tests/integrations/check_rerank_clients.py

# Needs micromamba. The checks install OpenSearch and PostgreSQL, and start and stop every server.
# Chroma's client leaves a socket open.
check-engines: .venv/runtime.installed .venv/engines/installed
	PATH="$(CURDIR)/$(BIN):$$PATH" .venv/engines/bin/pytest --confcutdir tests/engines \
		-W ignore::ResourceWarning tests/engines/check_*.py $(ARGS)

# These two need root, buildah and mmdebstrap, but no Docker engine.
image check-image: export BUILDAH_ISOLATION := chroot
image check-image: export STORAGE_DRIVER := vfs
image:
	deploy/build-with-buildah

check-image: image .venv/test.installed
	$(BIN)/pytest tests/deploy/check_image.py

# Needs uv. Each file is constrained by an earlier one, so they always agree.
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(COMPILE) pyproject.toml -o requirements/runtime.txt
	$(COMPILE) pyproject.toml --extra evaluate --group test -c requirements/runtime.txt -o requirements/test.txt
	$(COMPILE) --group bench -c requirements/test.txt -o requirements/bench.txt
	$(COMPILE) --group deploy -c requirements/test.txt -o requirements/deploy.txt
	$(COMPILE) --group engines | grep -Ev '^(cuda|nvidia|triton)' > requirements/engines.txt
	$(COMPILE) --group clients -o requirements/clients.txt
	$(COMPILE) pyproject.toml --extra evaluate --group floors --resolution lowest-direct \
		> requirements/floors.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.installed: requirements/%.txt pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -r $<
	$(BIN)/pip install --quiet --no-deps -e .
	touch $@

.venv/%/installed: requirements/%.txt | $(BIN)/python
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/pip install --quiet --no-compile -r $<
	touch $@

# uv saves minutes here. pip fetches PyTorch, since its settings may name a CPU build.
.venv/engines/installed: requirements/engines.txt | $(BIN)/python
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/pip install --quiet --no-compile --no-deps -c $< torch uv
	$(@D)/bin/uv pip install --quiet --no-cache --python $(@D) -r $<
	touch $@
