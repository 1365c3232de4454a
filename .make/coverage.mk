# Which lines the tests run. `make coverage COVERED_BY=check-cli-keys` asks it of some of them.

COVERAGE = $(BUILD)/coverage
COVERED_BY ?= check
GCOV ?= gcov

.PHONY: coverage coverage-summary

# The summary is worth having even if a test fails.
coverage: | $(SETUP)
	@mkdir -p $(COVERAGE) && find $(COVERAGE) -name '*.gcda' -delete
	@set -- --no-print-directory BUILD=$(COVERAGE) VENV=$(VENV) \
	    CFLAGS='-Og -g --coverage -fprofile-update=atomic' \
	    LDFLAGS=-Wl,--exclude-libs,libgcov.a; \
	    $(MAKE) $(SIDE_BY_SIDE) "$$@" all $(COVERED_BY); status=$$?; \
	    $(MAKE) "$$@" coverage-summary && exit $$status

# By the sources and not by the counts, so that a file that never ran is in the total.
coverage-summary:
	@$(GCOV) --stdout $(call objects,$(SOURCES)) $(wildcard $(UNIT_TESTS:=.o)) \
	    $(call shared_objects,$(EXTENSION_SOURCES) $(EXTENSION_LIBRARY_SOURCES)) \
	    >$(BUILD)/gcov.txt 2>$(BUILD)/gcov.log || { cat $(BUILD)/gcov.log >&2; exit 1; }
	@awk -v missed=$(BUILD)/missed.txt -f .make/coverage.awk $(BUILD)/gcov.txt
