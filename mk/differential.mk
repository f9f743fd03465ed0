# The differential test has SQLite answer the same queries.
$(OUT)/tests/sql/test_differential: TEST_LIBS += -lsqlite3
