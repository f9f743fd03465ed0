# `make bench` and `make demo`. Flags go in BENCH, as in: make bench BENCH='-w read,update -e paddock,sqlite'

# A peer is built in if its library is installed.
has_header = $(shell $(CC) $(CPPFLAGS) $(2) -E -include $(1) -x c /dev/null >/dev/null 2>&1 && echo yes)
BENCH_PEERS := $(if $(call has_header,sqlite3.h),sqlite) $(if $(call has_header,lmdb.h),lmdb) \
	$(if $(call has_header,libpq-fe.h,$(LIBPQ_FLAGS)),postgres)
PEER_LIBS_sqlite := -lsqlite3
PEER_LIBS_lmdb := -llmdb
PEER_LIBS_postgres := -lpq

BENCH_SOURCES := $(filter-out bench/demo/% bench/engines/%,$(call sources_in,bench)) \
	$(foreach engine,paddock $(BENCH_PEERS),$(wildcard bench/engines/$(engine)*.c))

$(OUT)/obj/bench/engines/%.o: LANGUAGE_FLAGS += $(LIBPQ_FLAGS)

$(OUT)/paddock-bench: $(call objects_of,$(BENCH_SOURCES)) $(OUT)/libpaddock.a
	$(LINK) $^ $(foreach peer,$(BENCH_PEERS),$(PEER_LIBS_$(peer))) $(PROGRAM_LIBS) -o $@

$(OUT)/paddock-demo: $(call objects_of,bench/demo/demo.c bench/support.c) $(OUT)/libpaddock.a
	$(LINK) $^ $(PROGRAM_LIBS) -o $@

test-prerequisites: $(OUT)/paddock-bench $(OUT)/paddock-demo

.PHONY: bench bench-gateway bench-figures demo
bench:
	@$(MAKE) -s $(SUBMAKE_FLAGS) $(OUT)/paddock-bench
	$(OUT)/paddock-bench --svg $(OUT)/charts $(BENCH)
	$(if $(BENCH),,@$(MAKE) -s $(SUBMAKE_FLAGS) bench-shapes)
	$(if $(BENCH),,@$(MAKE) -s $(SUBMAKE_FLAGS) bench-reports)

bench-gateway:
	@$(MAKE) -s $(SUBMAKE_FLAGS) $(OUT)/paddock
	$(PYTHON) bench/gateway.py $(OUT)/paddock $(BENCH)

bench-figures:
	@$(MAKE) -s $(SUBMAKE_FLAGS) $(OUT)/paddock-bench
	$(PYTHON) bench/update_figures.py $(OUT)/paddock-bench README.md docs/performance.md

demo:
	@$(PACKAGES) install build
	@echo 'Building Paddock'
	@$(MAKE) -s $(SUBMAKE_FLAGS) all $(OUT)/paddock-demo
	@$(OUT)/paddock-demo
