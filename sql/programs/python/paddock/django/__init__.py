"""A database backend for Django: ENGINE = "paddock.django". Django enters it through base.py."""
