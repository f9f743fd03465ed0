# `make third-party-sqlalchemy`: SQLAlchemy's and Alembic's suites for dialects, and our tests of the ORM, migrations and
# pandas. PYTEST='-k Array' chooses among them. SQLAlchemy's plugin takes over a whole run of pytest, so there are two.

SQLALCHEMY_TESTS := $(abspath tests/third_party/sqlalchemy_dialect)
SQLALCHEMY_PYTEST = $(VENV_PYTHON) -m pytest --quiet -p no:cacheprovider -rfEs $(PYTEST)
# Alembic's suite writes into the current directory.
SQLALCHEMY_SUITES = folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && cd "$$folder" && \
	$(SQLALCHEMY_PYTEST) $(SQLALCHEMY_TESTS)/suites --dburi 'paddock:///db?durability=process'

.PHONY: third-party-sqlalchemy third-party-sqlalchemy-short third-party-sqlalchemy-usage
third-party: third-party-sqlalchemy
third-party-short: third-party-sqlalchemy-short

third-party-sqlalchemy-usage: venv python
	$(SQLALCHEMY_PYTEST) $(SQLALCHEMY_TESTS)/usage

third-party-sqlalchemy: third-party-sqlalchemy-usage
	$(SQLALCHEMY_SUITES)

# Two fifths of the suite are the combinations of get_multi_*(), which the other tests of reflection call too.
third-party-sqlalchemy-short: third-party-sqlalchemy-usage
	$(SQLALCHEMY_SUITES) -k 'not test_get_multi'
