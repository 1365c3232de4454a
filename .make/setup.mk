# Installing what the other targets need.

LIBRARY_PACKAGES = $(foreach pair,$(HEADERS),$(lastword $(subst :, ,$(pair))))
BUILD_PACKAGES = gcc libc6-dev $(LIBRARY_PACKAGES) sqlite3
TEST_PACKAGES = libcmocka-dev locales bats gdal-bin python3-gdal python3-venv zstd jq time \
                curl parallel postgresql zsh
LINT_PACKAGES = clang libomp-dev clang-format clang-tidy shellcheck mandoc
# libFuzzer is a package of its own, except on older systems, where it comes with clang.
FUZZ_PACKAGES = clang $(shell apt-cache show libclang-rt-dev >/dev/null 2>&1 && echo libclang-rt-dev)
ARM64_PACKAGES = gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user

BENCH_REQUIREMENTS = testsuite/bench/requirements.txt

.PHONY: setup has-venv has-peers

# Someone who only wants spx is spared GDAL, PostgreSQL and the rest of what the tests use.
USER_GOALS = all demo install dist deb
ONLY_TO_USE = $(if $(filter-out setup $(USER_GOALS),$(MAKECMDGOALS)),,$(call for,$(USER_GOALS),yes))
for = $(if $(filter $(1),$(MAKECMDGOALS)),$(2))

# The large tools are installed only for a target that runs them.
setup:
	@.make/install-packages $(BUILD_PACKAGES) $(if $(ONLY_TO_USE),,$(TEST_PACKAGES)) \
	    $(call for,lint% format,$(LINT_PACKAGES)) $(call for,fuzz%,$(FUZZ_PACKAGES)) \
	    $(call for,deb check-packages,dpkg-dev) $(call for,check-arm64,$(ARM64_PACKAGES))
	@$(if $(ONLY_TO_USE),,.make/install-venv $(VENV) testsuite/requirements.txt)
	@$(call for,bench,.make/install-venv $(VENV) $(BENCH_REQUIREMENTS) bench.txt)

has-venv: | $(SETUP)
	@cmp -s testsuite/requirements.txt $(VENV)/requirements.txt || \
	    { echo "$(VENV) is missing or out of date; run 'make setup'" >&2; exit 1; }

has-peers: has-venv
	@cmp -s $(BENCH_REQUIREMENTS) $(VENV)/bench.txt || \
	    { echo "the benchmarks' peers are missing; run 'make setup bench'" >&2; exit 1; }
