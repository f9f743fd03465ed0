# `make fuzz [SECONDS=60]` runs each fuzzer for that long, and keeps what it learns in build/fuzz/corpus/.
# `make fuzz-short` is CI's run: a fixed seed and a fixed number of inputs. FUZZERS=sql chooses among them.
# A finding is saved in build/fuzz/findings/; `build/fuzz/fuzz_sql FILE` runs it again.

FUZZERS ?= sql log checkpoint times json array gateway
FUZZ_CC ?= clang
FUZZ_OUT := build/fuzz
FUZZ_SUPPORT := tests/fuzz/harness.c $(addprefix tests/support/,child.c files.c scratch.c)
FUZZ_WRAPPED := clock_gettime time getrandom realloc open mkdir realpath rename unlink

FUZZ_OPTIONS = -timeout=30 -entropic=0 -rss_limit_mb=3000 -artifact_prefix=$(abspath $(FUZZ_OUT))/findings/$*- $(FUZZ_OPTIONS_$*)
FUZZ_OPTIONS_sql := -max_len=1500 -len_control=0 -dict=$(FUZZ_OUT)/seeds/sql.dict
FUZZ_OPTIONS_json := -max_len=200
FUZZ_OPTIONS_array := -max_len=200
FUZZ_OPTIONS_gateway := -max_len=600
FUZZ_OPTIONS_times := -max_len=400
# Addresses reach hashes and compared values. Where a container forbids fixing them, runs differ slightly.
FIXED_ADDRESSES = $(shell setarch -R true 2>/dev/null && echo setarch -R)
FUZZ_REPEATABLE := -seed=1 -use_cmp=0 -reload=0 -verbosity=0 -print_funcs=0 -print_final_stats=1
FUZZ_RUNS_sql := 3000
FUZZ_RUNS_json := 20000
FUZZ_RUNS_array := 20000
FUZZ_RUNS_times := 8000
FUZZ_RUNS_gateway := 3000
FUZZ_RUNS_log := 500
FUZZ_RUNS_checkpoint := 500

$(FUZZ_OUT)/fuzz_%: $(call objects_of,tests/fuzz/fuzz_%.c $(FUZZ_SUPPORT)) $(LIBRARY_OBJECTS)
	$(LINK) -fsanitize=fuzzer $(FUZZ_WRAPPED:%=-Wl,--wrap=%) $^ -lcmocka $(FUZZ_LIBS) $(PROGRAM_LIBS) -o $@

$(FUZZ_OUT)/fuzz_sql: $(call objects_of,tests/fuzz/sql_mutator.c)
$(FUZZ_OUT)/fuzz_json $(FUZZ_OUT)/fuzz_array: $(call objects_of,tests/fuzz/value_checks.c)
$(FUZZ_OUT)/fuzz_gateway: $(call objects_of,$(call sources_in,sql/programs/gateway) \
	$(patsubst %,sql/programs/shell/%.c,command copy_format copy_load copy_statement failure interrupt progress text words))
$(FUZZ_OUT)/fuzz_gateway: FUZZ_WRAPPED += recv send alarm
$(FUZZ_OUT)/fuzz_gateway: FUZZ_LIBS = $(COMMAND_LIBS)

.PHONY: fuzz fuzz-short fuzzers
fuzz: $(FUZZERS:%=fuzz-for-a-time-%)
fuzz-short: $(FUZZERS:%=fuzz-repeatably-%)

fuzzers:
	@$(PACKAGES) check build fuzz
	@$(MAKE) -s $(SUBMAKE_FLAGS) FLAVOUR=fuzz CC='$(FUZZ_CC)' $(FUZZERS:%=$(FUZZ_OUT)/fuzz_%)
	@$(PYTHON) tests/fuzz/make_seeds.py $(FUZZ_OUT)/seeds
	@mkdir -p $(FUZZ_OUT)/findings $(FUZZERS:%=$(FUZZ_OUT)/corpus/%)

fuzz-for-a-time-%: fuzzers
	$(FUZZ_OUT)/fuzz_$* $(FUZZ_OPTIONS) -max_total_time=$(SECONDS) $(FUZZ_OUT)/corpus/$* $(FUZZ_OUT)/seeds/$*

# New inputs go into the folder of seeds, which is made afresh every time.
fuzz-repeatably-%: fuzzers
	$(FIXED_ADDRESSES) $(FUZZ_OUT)/fuzz_$* $(FUZZ_OPTIONS) $(FUZZ_REPEATABLE) -runs=$(FUZZ_RUNS_$*) \
		$(FUZZ_OUT)/seeds/$*
