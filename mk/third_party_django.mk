# Django's own tests, and ours of the backend. APPS='lookup schema' runs only those of Django's.

DJANGO_TESTS := tests/third_party/django
DJANGO_SUITE = $(VENV_PYTHON) $(DJANGO_TESTS)/run_suite.py --folder $(OUT)/django

.PHONY: third-party-django third-party-django-short
third-party: third-party-django
third-party-short: third-party-django-short

third-party-django: venv python
	$(DJANGO_SUITE) $(APPS)

third-party-django-short: venv python
	$(DJANGO_SUITE) --short
