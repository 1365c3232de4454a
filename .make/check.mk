# Tests and benchmarks. `make check-cli-keys` and `make check-interop-signals` each run one file.

UNIT_TESTS := $(patsubst %.c,$(OBJECTS)/%,$(wildcard testsuite/unit/test_*.c))
SUPPORT_SOURCES := $(wildcard testsuite/support/*.c)
CLI_TESTS := $(patsubst testsuite/cli/%.bats,check-cli-%,$(wildcard testsuite/cli/*.bats))
INTEROP_TESTS := $(patsubst testsuite/interop/test_%.py,check-interop-%, \
                            $(wildcard testsuite/interop/test_*.py))
WITH_SPX = SPX=$(abspath $(BUILD)/spx)

# Files of tests run side by side, on all the cores unless -j says otherwise.
SIDE_BY_SIDE = --keep-going --output-sync --no-print-directory \
               $(if $(filter -j%,$(MAKEFLAGS)),,--jobs $(shell getconf _NPROCESSORS_ONLN))
# Threads that spin while they wait would take the cores from the tests beside them.
FOR_TESTS = $(WITH_SPX) OMP_WAIT_POLICY=passive

SANITIZED_CFLAGS = -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined \
                   -fno-sanitize-recover=all
# A sanitizer's own status is 1, which a test would take for a fault that verify found.
SANITIZER_OPTIONS = ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99:print_stacktrace=1

.PHONY: check check-layers check-unit check-cli check-interop check-sanitized bench has-cmocka
.PHONY: $(CLI_TESTS) $(INTEROP_TESTS)

# Another goal may be building the products too, and two makes must not do so at once.
check: | $(SETUP) $(if $(filter-out setup check,$(MAKECMDGOALS)),$(PRODUCTS))
	@$(MAKE) $(SIDE_BY_SIDE) check-layers check-unit check-interop check-cli

check-layers:
	testsuite/support/check-layers

check-unit: $(UNIT_TESTS)
	@status=0; for test in $^; do SPX_SHARED=$(abspath ../shared) $(EMULATOR) $$test || \
	    status=1; done; exit $$status

check-cli: $(CLI_TESTS)
$(CLI_TESTS): check-cli-%: $(PRODUCTS)
	$(FOR_TESTS) bats testsuite/cli/$*.bats

check-interop: $(INTEROP_TESTS)
$(INTEROP_TESTS): check-interop-%: $(PRODUCTS) has-venv
	$(FOR_TESTS) $(VENV)/bin/python -m pytest testsuite/interop/test_$*.py

check-sanitized: | $(SETUP)
	$(SANITIZER_OPTIONS) $(MAKE) $(SIDE_BY_SIDE) check-unit check-cli \
	    BUILD=$(BUILD)/sanitized VENV=$(VENV) CFLAGS='$(SANITIZED_CFLAGS)'

bench: $(PRODUCTS) $(OBJECTS)/generate has-peers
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
