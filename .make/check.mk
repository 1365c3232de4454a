# Tests and benchmarks.

UNIT_TESTS := $(patsubst %.c,$(OBJECTS)/%,$(wildcard testsuite/unit/test_*.c))
SUPPORT_SOURCES := $(wildcard testsuite/support/*.c)
WITH_SPX = SPX=$(abspath $(BUILD)/spx)

SANITIZED_CFLAGS = -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined \
                   -fno-sanitize-recover=all
# A sanitizer's own status is 1, which a test would take for a fault that verify found.
SANITIZER_OPTIONS = ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99:print_stacktrace=1

.PHONY: check check-layers check-unit check-cli check-interop check-sanitized bench has-cmocka

check: check-layers check-unit check-cli check-interop

check-layers:
	testsuite/support/check-layers

check-unit: $(UNIT_TESTS)
	@status=0; for test in $^; do SPX_SHARED=$(abspath ../shared) $$test || status=1; done; \
	    exit $$status

check-cli: $(PRODUCTS)
	$(WITH_SPX) bats testsuite/cli

check-interop: $(PRODUCTS) has-venv
	$(WITH_SPX) $(VENV)/bin/python -m pytest testsuite/interop

check-sanitized: | $(SETUP)
	$(SANITIZER_OPTIONS) $(MAKE) check-unit check-cli BUILD=$(BUILD)/sanitized VENV=$(VENV) \
	    CFLAGS='$(SANITIZED_CFLAGS)'

bench: $(PRODUCTS) $(OBJECTS)/generate has-venv
	$(WITH_SPX) GENERATE=$(abspath $(OBJECTS)/generate) CC='$(CC)' CFLAGS='$(CFLAGS)' \
	    $(VENV)/bin/python testsuite/bench/run.py $(BENCH)

$(OBJECTS)/generate: $(call objects,testsuite/bench/generate.c)
	$(LINK) -lm

$(UNIT_TESTS): %: %.o $(OBJECTS)/support.a $(OBJECTS)/library.a
	$(LINK) -lcmocka $(LIBRARIES)

$(OBJECTS)/support.a: $(call objects,$(SUPPORT_SOURCES))
$(OBJECTS)/library.a: $(call objects,$(LIBRARY_SOURCES))

$(UNIT_TESTS:=.o) $(call objects,$(SUPPORT_SOURCES)): | has-cmocka

has-cmocka: | $(SETUP)
	@.make/probe headers cmocka.h:libcmocka-dev $(CC) $(CPPFLAGS) $(CFLAGS)
