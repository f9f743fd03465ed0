# The library, the shell and the C tests, in four flavours:
#   release   what users get, in build/
#   testing   with crash and fault points, in build/testing/
#   sanitize  the same under ASan and UBSan, in build/sanitize/
#   fuzz      the same with clang's coverage feedback, in build/fuzz/

FLAVOUR ?= release
CFLAGS ?= -O2 -g

# The hot paths cross many small files, so gcc optimises the release library as a whole; LTO= turns that off.
LTO ?= $(if $(shell $(CC) -v 2>&1 | grep '^gcc version'),-flto=auto)
# Lets a prefetch ask for a line to write; processors without the instruction pass over it.
PREFETCH := $(if $(filter x86_64%,$(shell $(CC) -dumpmachine)),-mprfchw)

FLAVOUR_FLAGS_release := $(CFLAGS) $(PREFETCH)
LIBRARY_FLAGS := $(if $(filter release,$(FLAVOUR)),$(LTO))
FLAVOUR_FLAGS_testing := -O1 -g -DPADDOCK_TESTING
FLAVOUR_FLAGS_sanitize := -O1 -g1 -DPADDOCK_TESTING -DPADDOCK_POISON -fno-omit-frame-pointer \
	-fsanitize=address,undefined -fno-sanitize-recover=all
# clang counts NULL + 0, the end of an empty array, as a pointer overflow. `make sanitize` has gcc's check.
FLAVOUR_FLAGS_fuzz := $(FLAVOUR_FLAGS_sanitize) -fsanitize=fuzzer-no-link -fno-sanitize=pointer-overflow \
	-DSEGMENT_KILOBYTES=80
FLAVOUR_FLAGS := $(FLAVOUR_FLAGS_$(FLAVOUR))

OUT := $(if $(filter release,$(FLAVOUR)),build,build/$(FLAVOUR))
GENERATED := build/generated

LANGUAGE_FLAGS := -std=gnu11 -D_GNU_SOURCE -DPADDOCK_VERSION='"$(VERSION)"' -I. -I$(GENERATED) -Isql
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla -Werror
COMPILE = $(CC) $(LANGUAGE_FLAGS) $(CPPFLAGS) $(FLAVOUR_FLAGS) -fPIC -fvisibility=hidden -MMD -MP
LINK = $(CC) $(FLAVOUR_FLAGS) $(LDFLAGS)

LIBRARY_LIBS := -lurcu-common -lutf8proc -lpcre2-8 -lmd -lxxhash -lm -lpthread
# Only its header: `paddock replicate` loads the library when it runs.
LIBPQ_FLAGS := $(addprefix -isystem ,$(shell pg_config --includedir 2>/dev/null))
# ASan brings its own allocator.
JEMALLOC := $(if $(filter sanitize fuzz,$(FLAVOUR)),,-Wl,--push-state,--no-as-needed -ljemalloc -Wl,--pop-state)
PROGRAM_LIBS := $(LIBRARY_LIBS) $(JEMALLOC)
COMMAND_LIBS := -ledit -lssl -lcrypto

sources_in = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
objects_of = $(patsubst %.c,$(OUT)/obj/%.o,$(1))

GRAMMAR := sql/parse/grammar.y $(sort $(wildcard sql/parse/grammar/*.y))
GRAMMAR_OUTPUT := $(GENERATED)/grammar.c
LIBRARY_SOURCES := $(filter-out sql/programs/%,$(call sources_in,shm core sql))
LIBRARY_OBJECTS := $(call objects_of,$(LIBRARY_SOURCES) $(GRAMMAR_OUTPUT))
COMMAND_OBJECTS := $(call objects_of,$(call sources_in,$(addprefix sql/programs/,shell replicate gateway load bench stress)))
BANK_SOURCES := $(wildcard sql/programs/stress/bank*.c)

.PHONY: all objects
all: $(OUT)/libpaddock.so $(OUT)/libpaddock.a $(OUT)/paddock
objects: $(LIBRARY_OBJECTS)

# lemon fails on a conflict.
$(GENERATED)/grammar.c: $(GRAMMAR)
	@mkdir -p $(@D)
	cat $^ > $(@D)/grammar.y
	lemon -q $(@D)/grammar.y

# Makes make look at the header again once lemon has run, since its token numbers may have moved.
$(GENERATED)/grammar.h: $(GENERATED)/grammar.c ;

$(OUT)/obj/%.o: %.c | $(GRAMMAR_OUTPUT)
	@mkdir -p $(@D)
	$(COMPILE) $(OBJECT_FLAGS) $(WARNINGS) -c $< -o $@

$(OUT)/obj/$(GENERATED)/grammar.o: WARNINGS += -Wno-unused-parameter -Wno-unused-variable -Wno-missing-prototypes
$(LIBRARY_OBJECTS): OBJECT_FLAGS := $(LIBRARY_FLAGS)
$(OUT)/obj/sql/programs/replicate/%.o: OBJECT_FLAGS := $(LIBPQ_FLAGS)
$(OUT)/obj/tests/%.o: WARNINGS := -Wall

# One object with its internal names made local, so that the archive too exports only pdk_*.
$(OUT)/obj/paddock.o: $(LIBRARY_OBJECTS)
	$(if $(LIBRARY_FLAGS),+$(CC) $(FLAVOUR_FLAGS) $(LTO) -fPIC -flinker-output=nolto-rel,$(LD)) -r $^ -o $@
	objcopy --localize-hidden $@

$(OUT)/libpaddock.so: $(OUT)/obj/paddock.o
	$(LINK) -shared -Wl,-soname,libpaddock.so.$(SOVERSION) -Wl,-z,defs -Wl,-z,nodelete $< $(LIBRARY_LIBS) -o $@
	ln -sf libpaddock.so $@.$(SOVERSION)

$(OUT)/libpaddock.a: $(OUT)/obj/paddock.o
	rm -f $@
	$(AR) rcs $@ $<

$(OUT)/paddock: $(OUT)/obj/sql/programs/main.o $(COMMAND_OBJECTS) $(OUT)/libpaddock.a
	$(LINK) $^ $(COMMAND_LIBS) $(PROGRAM_LIBS) -o $@

# Tests reach inside the library, so they link its objects as they are.
$(OUT)/obj/internal.a: $(LIBRARY_OBJECTS) $(call objects_of,$(call sources_in,tests/support) $(BANK_SOURCES))
	rm -f $@
	$(AR) rcsT $@ $^

TEST_PROGRAMS := $(patsubst %.c,$(OUT)/%,$(wildcard tests/*/test_*.c))

$(TEST_PROGRAMS): $(OUT)/%: $(OUT)/obj/%.o $(OUT)/obj/internal.a
	@mkdir -p $(@D)
	$(LINK) $^ -lcmocka $(TEST_LIBS) $(PROGRAM_LIBS) -o $@

-include $(shell find $(OUT)/obj -name '*.d' 2>/dev/null)
