# `make bench-replicate`, with flags in BENCH; and `make soak-replicate`, the long form of tests/replicate/test_kills.py.

.PHONY: bench-replicate soak-replicate
bench-replicate: python
	@$(PACKAGES) check peers
	@$(MAKE) -s $(SUBMAKE_FLAGS) all
	PYTHONPATH=$(PYTHON_OUT) $(PYTHON) -B bench/replicate.py $(OUT)/paddock $(BENCH)

soak-replicate: all
	PADDOCK=$(abspath $(OUT)/paddock) PADDOCK_ROUNDS=$(or $(ROUNDS),200) PADDOCK_SEED=$(or $(SEED),1) \
		$(PYTHON) -B -m unittest discover -s tests/replicate -p test_kills.py
