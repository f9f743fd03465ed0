# `make test` and `make sanitize`. TESTS='parse shell' runs only the files whose paths hold one of the words.
# Another makefile can add to what is built first: `test-prerequisites: $(OUT)/program`.

PYTHON_TESTS := $(sort $(shell find tests -name 'test_*.py' -not -path 'tests/third_party/*'))
# These build or load the library without the sanitizers' runtime.
UNSANITIZED_TESTS := tests/python/% tests/postgres/% tests/packaging/%
ALL_TESTS := $(TEST_PROGRAMS) $(filter-out $(if $(filter sanitize,$(FLAVOUR)),$(UNSANITIZED_TESTS)),$(PYTHON_TESTS))
holds_any = $(strip $(foreach word,$(2),$(findstring $(word),$(1))))
CHOSEN_TESTS := $(if $(TESTS),$(foreach test,$(ALL_TESTS),$(if $(call holds_any,$(test),$(TESTS)),$(test))),$(ALL_TESTS))

.PHONY: test sanitize run-tests test-prerequisites
test:
	@$(PACKAGES) install build test
	@$(MAKE) -s $(SUBMAKE_FLAGS) FLAVOUR=testing run-tests

sanitize:
	@$(PACKAGES) check build test
	@$(MAKE) -s $(SUBMAKE_FLAGS) FLAVOUR=sanitize run-tests

test-prerequisites: all

run-tests: test-prerequisites $(CHOSEN_TESTS)
	PADDOCK=$(abspath $(OUT)/paddock) PADDOCK_BUILD=$(abspath $(OUT)) UBSAN_OPTIONS=print_stacktrace=1 \
		$(PYTHON) tests/run.py $(CHOSEN_TESTS)
