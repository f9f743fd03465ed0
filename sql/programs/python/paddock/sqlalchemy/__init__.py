"""The SQLAlchemy dialect, which `create_engine("paddock:///shop.db")` finds through the package's entry point."""

from .dialect import PaddockDialect

__all__ = ["PaddockDialect"]
