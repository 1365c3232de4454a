# Installing what the other targets need.

BUILD_PACKAGES = gcc libc6-dev $(foreach pair,$(HEADERS),$(lastword $(subst :, ,$(pair))))
TEST_PACKAGES = libcmocka-dev locales bats sqlite3 gdal-bin python3-gdal python3-venv zstd jq time
LINT_PACKAGES = clang-format clang-tidy shellcheck mandoc
# libFuzzer is a package of its own, except on older systems, where it comes with clang.
FUZZ_PACKAGES = clang $(shell apt-cache show libclang-rt-dev >/dev/null 2>&1 && echo libclang-rt-dev)

BENCH_REQUIREMENTS = testsuite/bench/requirements.txt

.PHONY: setup has-venv has-peers

# The linters, clang and the benchmarks' peers are large, and are installed only for a target that runs them.
setup:
	@.make/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES) \
	    $(if $(filter lint% format,$(MAKECMDGOALS)),$(LINT_PACKAGES)) \
	    $(if $(filter fuzz%,$(MAKECMDGOALS)),$(FUZZ_PACKAGES))
	@.make/install-venv $(VENV) testsuite/requirements.txt
	@$(if $(filter bench,$(MAKECMDGOALS)),.make/install-venv $(VENV) $(BENCH_REQUIREMENTS) bench.txt)

has-venv: | $(SETUP)
	@cmp -s testsuite/requirements.txt $(VENV)/requirements.txt || \
	    { echo "$(VENV) is missing or out of date; run 'make setup'" >&2; exit 1; }

has-peers: has-venv
	@cmp -s $(BENCH_REQUIREMENTS) $(VENV)/bench.txt || \
	    { echo "the benchmarks' peers are missing; run 'make setup bench'" >&2; exit 1; }
