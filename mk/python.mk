# `make python` builds the package into PYTHON_OUT, for the interpreter PYTHON. pip does so through
# sql/programs/python/build_backend.py. The extension holds its own copy of the library.

PYTHON_OUT ?= $(OUT)/python
PYTHON_INCLUDES = -isystem $(shell '$(PYTHON)' -c 'import sysconfig; print(sysconfig.get_path("include"))')
PYTHON_SOURCES := $(shell find sql/programs/python/paddock -name '*.py' -o -name '*.pyi' -o -name py.typed)
PYTHON_FILES := $(patsubst sql/programs/python/%,$(PYTHON_OUT)/%,$(PYTHON_SOURCES))
PYTHON_METADATA := $(PYTHON_OUT)/paddock-$(VERSION).dist-info/METADATA
PYTHON_PACKAGE := $(PYTHON_OUT)/paddock/_paddock.so $(PYTHON_FILES) $(PYTHON_METADATA)

$(PYTHON_OUT)/paddock/_paddock.so: $(wildcard sql/programs/python/*.[ch]) $(OUT)/libpaddock.a
	@mkdir -p $(@D)
	$(LINK) $(LANGUAGE_FLAGS) $(CPPFLAGS) $(PYTHON_INCLUDES) $(WARNINGS) -DNDEBUG -fPIC -fvisibility=hidden -shared \
		$(filter-out %.h,$^) -Wl,--exclude-libs,ALL -Wl,-z,nodelete $(LIBRARY_LIBS) -o $@

$(PYTHON_FILES): $(PYTHON_OUT)/%: sql/programs/python/%
	@mkdir -p $(@D)
	cp $< $@

# With its metadata beside it, the package's entry points are found through PYTHONPATH too.
$(PYTHON_METADATA): pyproject.toml sql/programs/python/build_backend.py
	'$(PYTHON)' sql/programs/python/build_backend.py $(PYTHON_OUT)

test-prerequisites: $(if $(filter sanitize,$(FLAVOUR)),,$(PYTHON_PACKAGE))

.PHONY: python bench-django bench-python bench-queue bench-reports bench-shapes bench-space bench-wake-up
python:
	@$(PACKAGES) check build python
	@$(MAKE) -s $(SUBMAKE_FLAGS) $(PYTHON_PACKAGE)

# pip also installs the `paddock` command, which is Django's dbshell and the way to back up or replicate.
.PHONY: wheel-contents
wheel-contents: python
	@$(MAKE) -s $(SUBMAKE_FLAGS) $(OUT)/paddock
	install -D $(OUT)/paddock '$(PYTHON_OUT)/paddock-$(VERSION).data/scripts/paddock'

bench-python: python
	PYTHONPATH=$(PYTHON_OUT) $(PYTHON) bench/python_point_read.py $(BENCH)

bench-wake-up: python
	PYTHONPATH=$(PYTHON_OUT) $(PYTHON) -B bench/wake_up.py $(BENCH)

bench-reports: python
	PYTHONPATH=$(PYTHON_OUT) $(PYTHON) -B bench/analytics/run_reports.py $(BENCH)

bench-space: python
	PYTHONPATH=$(PYTHON_OUT) $(PYTHON) bench/space.py $(BENCH)

bench-shapes: python
	PYTHONPATH=$(PYTHON_OUT) $(PYTHON) -B bench/application/compare.py $(BENCH)

bench-django: venv python
	$(VENV_PYTHON) bench/application/django_request.py $(BENCH)

bench-queue: venv python
	$(VENV_PYTHON) bench/application/job_queue.py $(BENCH)
