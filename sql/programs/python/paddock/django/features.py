"""Where Paddock differs from PostgreSQL in what Django may ask of it."""

from django.db import DataError

from . import postgresql


class DatabaseFeatures(postgresql.Features):
    uses_server_side_binding = False  # Django's name for the limits of bound parameters, which statement.py lifts
    prohibits_null_characters_in_text_exception = (DataError, "22021: parameter 1: text cannot hold a zero byte")
    supported_explain_formats = {"TEXT"}

    supports_virtual_generated_columns = True  # schema.py stores them
    supports_frame_range_fixed_distance = True
    only_supports_unbounded_with_preceding_and_following = False

    supports_tablespaces = False
    can_introspect_materialized_views = False
    create_test_procedure_without_params_sql = None
    create_test_procedure_with_int_param_sql = None

    supports_non_deterministic_collations = False
    test_collations = {"cs": "C", "virtual": "C"}

    @property
    def introspected_field_types(self) -> dict[str, str]:
        return {**super().introspected_field_types, "GenericIPAddressField": "CharField"}
