# `make lint`. One file's clang-tidy alone: `make build/lint/sql/parse/token.c.tidy`.

CODE_FOLDERS := $(wildcard shm core sql bench tests)
C_SOURCES := $(call sources_in,$(CODE_FOLDERS))
C_HEADERS := $(sort $(shell find $(CODE_FOLDERS) -name '*.h'))
TYPED_PYTHON = mk tests/run.py $(shell find $(wildcard sql bench) -name '*.py' -o -name '*.pyi')

LINT_FLAGS = $(LANGUAGE_FLAGS) -DPADDOCK_TESTING $(PYTHON_INCLUDES) $(LIBPQ_FLAGS)
# At its default budget the path-sensitive analyzer takes several times as long and finds little more.
ANALYZER_BUDGET := -Xclang -analyzer-config -Xclang max-nodes=15000

.PHONY: lint lint-format lint-tidy lint-python lint-structure lint-exports
lint:
	@$(PACKAGES) check build test lint
	@$(MAKE) -s -k $(SUBMAKE_FLAGS) lint-format lint-python lint-structure lint-exports lint-tidy
	@echo 'lint: clean'

lint-format:
	clang-format --dry-run -Werror $(C_SOURCES) $(C_HEADERS)

# Without its library, a peer of the benchmark cannot be compiled.
UNBUILT_PEERS := $(filter-out $(BENCH_SOURCES),$(wildcard bench/engines/*.c))
lint-tidy: $(patsubst %,build/lint/%.tidy,$(filter-out $(UNBUILT_PEERS),$(C_SOURCES)))

build/lint/%.tidy: % .clang-tidy | $(GRAMMAR_OUTPUT)
	@mkdir -p $(@D)
	@$(CC) $(LINT_FLAGS) -MM -MP -MT $@ -MF $@.d $<
	@clang-tidy --quiet $< -- $(LINT_FLAGS) $(ANALYZER_BUDGET) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

lint-python:
	flake8
	mypy --no-error-summary $(TYPED_PYTHON)

lint-structure: $(LIBRARY_OBJECTS)
	@$(PYTHON) mk/check_structure.py $^

lint-exports: $(OUT)/libpaddock.so $(OUT)/libpaddock.a
	{ nm -D --defined-only $(OUT)/libpaddock.so; nm -g --defined-only $(OUT)/libpaddock.a; } | awk ' \
		NF == 3 && $$3 ~ /^pdk_/ { public++ } \
		NF == 3 && $$3 !~ /^pdk_/ { print "the library exports " $$3; others++ } \
		END { exit others || !public }'
	! nm -D --undefined-only $(OUT)/libpaddock.so | grep -E ' (abort|exit|__assert_fail|__tls_get_addr)@'

# Only for these goals, since another make may be writing them.
ifneq ($(findstring lint,$(MAKECMDGOALS)),)
-include $(shell find build/lint -name '*.d' 2>/dev/null)
endif
