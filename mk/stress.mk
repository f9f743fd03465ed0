# `make stress [SECONDS=60] [STRESS='--seed 7']`, `make kill-cost`, `make soak [MINUTES=20] [CHART=file]` and `make test-full`.

SECONDS ?= 60
MINUTES ?= 20
CHART ?= $(OUT)/soak.svg

$(OUT)/paddock-stress: $(OUT)/obj/sql/programs/stress_main.o $(COMMAND_OBJECTS) $(OUT)/libpaddock.a
	$(LINK) $^ $(COMMAND_LIBS) $(PROGRAM_LIBS) -o $@

$(OUT)/paddock-kill-cost: $(OUT)/obj/tests/stress/kill_cost.o $(OUT)/obj/internal.a
	$(LINK) $^ -lcmocka $(PROGRAM_LIBS) -o $@

test-prerequisites: $(OUT)/paddock-stress $(OUT)/paddock-kill-cost

STRESS_FLAVOUR := $(if $(filter release,$(FLAVOUR)),testing,$(FLAVOUR))

.PHONY: stress kill-cost soak test-full
stress:
	@$(MAKE) -s $(SUBMAKE_FLAGS) FLAVOUR=$(STRESS_FLAVOUR) build/$(STRESS_FLAVOUR)/paddock-stress
	build/$(STRESS_FLAVOUR)/paddock-stress --seconds $(SECONDS) $(STRESS)

kill-cost:
	@$(MAKE) -s $(SUBMAKE_FLAGS) FLAVOUR=testing build/testing/paddock-kill-cost
	build/testing/paddock-kill-cost

soak: python
	@$(MAKE) -s $(SUBMAKE_FLAGS) all
	PYTHONPATH=$(PYTHON_OUT) $(PYTHON) -B tests/soak/soak.py --minutes $(MINUTES) --paddock $(OUT)/paddock --chart $(CHART)

# The same tests at the sizes that docs/reliability.md quotes.
test-full:
	@PADDOCK_FULL_TESTS=1 $(MAKE) -s test
