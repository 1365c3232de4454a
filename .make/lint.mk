# Linters and formatters.

C_FILES = $(shell find cmd pipeline rtree formats testsuite -name '*.[ch]')
SHELL_FILES = $(shell grep -rlE '^.!.*(/| )(ba)?sh$$' .ci .make samples testsuite) \
              $(shell find testsuite -name '*.bats' -o -name '*.bash')
ON_ALL_CORES = xargs -n 1 -P $(shell getconf _NPROCESSORS_ONLN)

LINTS = lint-layout lint-warnings lint-tidy lint-shell lint-python lint-man
.PHONY: lint format $(LINTS)

lint: $(LINTS)
$(LINTS) format: | $(SETUP)

lint-layout:
	@echo $(C_FILES) | xargs clang-format --dry-run -Werror

# A real build, as some warnings come only from the optimizer.
lint-warnings:
	$(MAKE) --silent BUILD=$(BUILD)/strict CFLAGS='-O2 -Werror'
	$(MAKE) --silent BUILD=$(BUILD)/strict CFLAGS='-O0 -Werror' CC=clang
	$(MAKE) --silent BUILD=$(BUILD)/strict CFLAGS='-O0 -Werror' OPENMP=no

lint-tidy:
	@echo $(filter %.c,$(C_FILES)) | $(ON_ALL_CORES) sh -c \
	    'report=$$(clang-tidy --quiet $$0 -- $(LANGUAGE) -fopenmp $(CPPFLAGS) 2>&1) || \
	    { printf "%s\n" "$$report"; exit 1; }'

lint-shell:
	shellcheck --external-sources --source-path=SCRIPTDIR $(sort $(SHELL_FILES))

lint-python: has-venv
	$(VENV)/bin/ruff check testsuite
	$(VENV)/bin/ruff format --check testsuite
	$(VENV)/bin/mypy --strict testsuite/bench

# mandoc looks in its working folder for the pages that others refer to.
lint-man:
	cd man && mandoc -Tlint *

format: has-venv
	@echo $(C_FILES) | xargs clang-format -i
	$(VENV)/bin/ruff check --quiet --select I --fix testsuite
	$(VENV)/bin/ruff format testsuite
