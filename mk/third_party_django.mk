# Django's own tests, and ours of the backend. `make third-party-django-suite APPS='lookup schema'` runs some of Django's.

DJANGO_TESTS := tests/third_party/django
DJANGO_SUITE = $(VENV_PYTHON) $(DJANGO_TESTS)/run_suite.py --folder $(OUT)/django
DJANGO_OWN_TESTS = cd $(DJANGO_TESTS) && PATH=$(abspath $(OUT)):$$PATH $(VENV_PYTHON) -B -m unittest

.PHONY: third-party-django third-party-django-short third-party-django-suite third-party-django-backend \
	third-party-django-admin
third-party: third-party-django
third-party-short: third-party-django-short

third-party-django: third-party-django-backend third-party-django-admin third-party-django-suite

# The tests of manage.py's commands start Django many times, which is too slow for the short form.
third-party-django-short: DJANGO_BACKEND_TESTS := -k test_admin -k test_connections
third-party-django-short: third-party-django-backend
	$(DJANGO_SUITE) --short

third-party-django-suite: venv python
	$(DJANGO_SUITE) $(APPS)

third-party-django-backend: venv python
	@$(MAKE) -s $(SUBMAKE_FLAGS) all
	$(DJANGO_OWN_TESTS) test_commands test_connections

third-party-django-admin: venv python
	@$(PACKAGES) check browser
	@$(MAKE) -s $(SUBMAKE_FLAGS) all
	$(DJANGO_OWN_TESTS) test_admin
