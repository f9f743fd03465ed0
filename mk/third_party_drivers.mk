# `make third-party-drivers`: PostgreSQL's drivers for five languages against the gateway; or one, as in
# `make third-party-pgx`. With SERVER=--postgres the same tests run against PostgreSQL. The versions are pinned in each
# one's own manifest. Node.js, Go and Maven must be installed.

DRIVER_TESTS := tests/third_party/drivers
DRIVER_BUILD := $(abspath build/drivers)
DRIVER_TARGETS := $(addprefix third-party-,psycopg asyncpg node-postgres pgx jdbc)
WITH_SERVER = PADDOCK=$(abspath $(OUT))/paddock $(PYTHON) $(DRIVER_TESTS)/run.py $(SERVER)

.PHONY: third-party-drivers third-party-drivers-short $(DRIVER_TARGETS)
third-party: third-party-drivers
third-party-short: third-party-drivers-short

third-party-drivers: $(DRIVER_TARGETS)
third-party-drivers-short: third-party-psycopg third-party-asyncpg
$(DRIVER_TARGETS): $(OUT)/paddock

third-party-psycopg third-party-asyncpg: third-party-%: venv
	$(WITH_SERVER) $(VENV)/bin/python $(DRIVER_TESTS)/test_$*.py

$(DRIVER_BUILD)/node/node_modules/.package-lock.json: $(wildcard $(DRIVER_TESTS)/node/package*.json)
	@$(PACKAGES) check node
	mkdir -p $(DRIVER_BUILD)/node
	cp $^ $(DRIVER_BUILD)/node
	npm ci --prefix $(DRIVER_BUILD)/node --ignore-scripts --no-audit --no-fund

third-party-node-postgres: $(DRIVER_BUILD)/node/node_modules/.package-lock.json
	NODE_PATH=$(DRIVER_BUILD)/node/node_modules $(WITH_SERVER) node --test $(DRIVER_TESTS)/node/driver.test.js

third-party-pgx:
	@$(PACKAGES) check go
	$(WITH_SERVER) go -C $(DRIVER_TESTS)/pgx test -count=1 .

third-party-jdbc:
	@$(PACKAGES) check java
	$(WITH_SERVER) mvn --batch-mode --no-transfer-progress --file $(DRIVER_TESTS)/jdbc/pom.xml \
		compiler:testCompile surefire:test
