# Fuzzing. `make fuzz-wkb` runs one target. Each keeps its corpus in $(FUZZ)/corpus for the next
# run, and writes an input that fails to $(FUZZ)/findings; `$(FUZZ)/fuzz_wkb FILE` tries one again.

FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
FUZZ = $(BUILD)/fuzz
FUZZ_NAMES := $(patsubst testsuite/fuzz/fuzz_%.c,%,$(wildcard testsuite/fuzz/fuzz_*.c))
FUZZ_SUPPORT := $(filter-out testsuite/fuzz/fuzz_%,$(wildcard testsuite/fuzz/*.c))
# Without -len_control=0, the slower targets would try only very short inputs in the time.
FUZZ_OPTIONS = -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -len_control=0 -timeout=60 \
               -print_final_stats=1 -dict=testsuite/fuzz/words.dict

.PHONY: fuzz fuzzers fuzz-seeds $(FUZZ_NAMES:%=fuzz-%)

fuzz: $(FUZZ_NAMES:%=fuzz-%)

$(FUZZ_NAMES:%=fuzz-%): fuzz-%: fuzzers fuzz-seeds
	@mkdir -p $(FUZZ)/findings
	@UBSAN_OPTIONS=print_stacktrace=1 $(FUZZ)/fuzz_$* $(FUZZ_OPTIONS) \
	    -artifact_prefix=$(FUZZ)/findings/$*- $(FUZZ)/corpus/$* 2>$(FUZZ)/$*.log || \
	    { tail -n 80 $(FUZZ)/$*.log; exit 1; }
	@sed -n 's/^Done/$*:/p' $(FUZZ)/$*.log

fuzz-seeds: $(BUILD)/spx
	testsuite/fuzz/make-seeds $< $(FUZZ)/corpus

# One thread each, so that an input always takes the same path.
fuzzers: | $(SETUP)
	$(MAKE) $(FUZZ_NAMES:%=$(FUZZ)/fuzz_%) BUILD=$(FUZZ) CC=$(FUZZ_CC) \
	    OPENMP=no CFLAGS='$(SANITIZED_CFLAGS) -fsanitize=fuzzer-no-link'

$(FUZZ_NAMES:%=$(BUILD)/fuzz_%): $(BUILD)/%: $(OBJECTS)/testsuite/fuzz/%.o \
                                             $(call objects,$(FUZZ_SUPPORT)) $(OBJECTS)/library.a
	$(LINK) -fsanitize=fuzzer $(LIBRARIES)
