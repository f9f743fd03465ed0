# `make conformance`: replays the recorded cases, which are kept outside the project, and holds each set
# to its level. SHOW=5 prints the first misses of each file.

CONFORMANCE ?= ../shared/conformance
SHOW ?= 0

CONFORMANCE_SETS := mission depend temp trigger sqllogictest nist derby postgres
LEVEL_nist := 99.5
LEVEL_derby := 98
LEVEL_postgres := 99.8

.PHONY: conformance
conformance:
	@test -x $(CONFORMANCE)/replay || { echo 'no cases in $(CONFORMANCE); set CONFORMANCE=' >&2; exit 1; }
	@$(MAKE) -s -k $(SUBMAKE_FLAGS) --output-sync $(addprefix conformance-,$(CONFORMANCE_SETS) wire)

conformance-%: $(OUT)/libpaddock.so
	@echo '$*: at least $(or $(LEVEL_$*),100)% must agree'; \
	$(CONFORMANCE)/replay $< $(CONFORMANCE)/cases/$* --min $(or $(LEVEL_$*),100) --show $(SHOW)

conformance-wire: $(OUT)/paddock
	@echo 'postgres, through paddock serve: at least $(LEVEL_postgres)% must agree'; \
	PADDOCK=$< $(PYTHON) -B tests/gateway/with_gateway.py \
		$(CONFORMANCE)/replay --wire dbname=postgres $(CONFORMANCE)/cases/postgres --min $(LEVEL_postgres) --show $(SHOW)
