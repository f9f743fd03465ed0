# A running Django site moves to a PostgreSQL primary with a standby, by the steps of docs/replication.md.

.PHONY: third-party-move
third-party: third-party-move

third-party-move: venv python
	@$(MAKE) -s $(SUBMAKE_FLAGS) all
	PADDOCK=$(abspath $(OUT)/paddock) $(VENV_PYTHON) -B -m unittest discover -s tests/third_party/move
