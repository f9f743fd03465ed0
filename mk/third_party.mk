# `make third-party` runs other projects' test suites against Paddock, and `make third-party-short` a part of each.
# They come from PyPI, into a virtual environment. A suite has a makefile of its own, where it depends on `venv` and
# adds itself to both targets.

VENV ?= build/venv
VENV_REQUIREMENTS := tests/third_party/requirements.txt
# The environment's interpreter, which finds the Paddock that `make python` built.
VENV_PYTHON = PYTHONPATH=$(abspath $(PYTHON_OUT)) $(abspath $(VENV))/bin/python

.PHONY: third-party third-party-short venv
third-party third-party-short:

# The copy of the requirements is made last, so an installation that was cut short is done again.
venv:
	@cmp -s $(VENV_REQUIREMENTS) $(VENV)/requirements.txt || { \
		$(PACKAGES) check venv && \
		echo 'Installing $(VENV_REQUIREMENTS) into $(VENV)' && \
		$(PYTHON) -m venv $(VENV) && \
		$(VENV)/bin/pip install --quiet --no-compile --requirement $(VENV_REQUIREMENTS) && \
		cp $(VENV_REQUIREMENTS) $(VENV)/requirements.txt; }
