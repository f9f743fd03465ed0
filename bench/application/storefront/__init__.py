"""The Django site that django_request.py measures."""
