# The C program on each of these pages is built as it stands; tests/sql/test_doc_examples.c runs it.

DOC_EXAMPLES := $(addprefix $(OUT)/tests/sql/example-,c-api virtual-tables)

$(DOC_EXAMPLES): $(OUT)/tests/sql/example-%: docs/%.md $(OUT)/libpaddock.a
	@mkdir -p $(@D)
	awk '/^```/ { copying = ($$0 == "```c"); next } copying' $< > $@.c
	$(LINK) -std=c11 -pedantic $(WARNINGS) -Isql $@.c $(OUT)/libpaddock.a $(PROGRAM_LIBS) -o $@

$(OUT)/tests/sql/test_doc_examples: | $(DOC_EXAMPLES)
