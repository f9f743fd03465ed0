# Packages that the build needs. `make` only names the missing ones; `make test` and `make demo` install them.

PACKAGES := CC='$(CC)' CPPFLAGS='$(CPPFLAGS)' PYTHON='$(PYTHON)' sh mk/packages.sh

# Everything is compiled after the grammar, so this check comes first.
$(GRAMMAR_OUTPUT): | $(GENERATED)/packages-found

$(GENERATED)/packages-found:
	@$(PACKAGES) check build
	@mkdir -p $(@D)
	@touch $@

.PHONY: packages
packages:
	@$(PACKAGES) install build test lint model fuzz peers venv
