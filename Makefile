# Paddock. `make` builds the library and the shell; README.md lists the other targets.

VERSION := 0.1.0
SOVERSION := 0

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:

PYTHON ?= python3
JOBS ?= $(shell nproc)
# For targets that build in another flavour, or only after installing packages.
SUBMAKE_FLAGS = --no-print-directory $(if $(findstring jobserver,$(MAKEFLAGS)),,-j$(JOBS)) GOALS_RUN_TOGETHER=yes
unexport GOALS_RUN_TOGETHER

# Such a target starts a second make, which would race with this one for the same files. So the goals of
# `make -j all python` take turns, each with all the jobs.
ifneq ($(if $(GOALS_RUN_TOGETHER),,$(word 2,$(MAKECMDGOALS))),)

.NOTPARALLEL:
.PHONY: $(MAKECMDGOALS)
$(sort $(MAKECMDGOALS)):
	@$(MAKE) --no-print-directory $@

else

include mk/build.mk
include $(filter-out mk/build.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: clean
clean:
	rm -rf build

endif
