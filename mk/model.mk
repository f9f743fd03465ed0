# `make model` checks the Spin models of the RCU and of the handshake between prepare and DDL.

MODELS := rcu handshake

.PHONY: model $(MODELS:%=model-%)
model: $(MODELS:%=model-%)

$(MODELS:%=model-%): model-%:
	@$(PACKAGES) check model
	@CC="$(CC)" tests/model/check tests/model/$*.pml build/model/$*
