# make                  builds build/spx
# make setup            installs what is missing, on Debian or Ubuntu; other targets may follow it
# make demo             runs the pipeline on a sample
# make check            runs check-layers, check-unit, check-cli and check-interop
# make check-sanitized  runs the unit and command-line tests under ASan and UBSan
# make fuzz             runs each fuzz target for FUZZ_SECONDS; `make setup fuzz` installs clang
# make bench            runs the benchmarks; BENCH holds their arguments
# make lint             runs the linters, which `make setup lint` installs
# make format           lays out the C and the Python
# make clean            removes build/
#
# CC, CPPFLAGS, CFLAGS, LDFLAGS and BUILD may be set.

CFLAGS ?= -O2 -g
BUILD ?= build
VENV ?= $(BUILD)/venv

# A fused multiply-add would make the output depend on the processor.
LANGUAGE = -std=c11 -D_GNU_SOURCE -I. -pthread -fno-math-errno -ffp-contract=off
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wvla -Wformat=2 -Wstrict-prototypes \
           -Wmissing-prototypes
ALL_CFLAGS = $(LANGUAGE) $(WARNINGS) $(OPENMP) $(CPPFLAGS) $(CFLAGS)
LIBRARIES = -lsqlite3 -lgeos_c -lcsv -lzstd -lz -lm -ldl

# Each header with its Debian package. PROJ is opened at run time, and so is not linked.
HEADERS = sqlite3.h:libsqlite3-dev csv.h:libcsv-dev zstd.h:libzstd-dev zlib.h:zlib1g-dev \
          geos_c.h:libgeos-dev proj.h:libproj-dev

LIBRARY_SOURCES := $(wildcard formats/*/*.c rtree/*.c pipeline/*/*.c)
COMMAND_SOURCES := $(wildcard cmd/spx/*.c)
SOURCES = $(COMMAND_SOURCES) $(LIBRARY_SOURCES)

# Each set of flags has its own folder, so objects never mix and going back costs nothing.
FLAG_SET := $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS)
OBJECTS := $(BUILD)/objects/$(firstword $(shell echo '$(subst ',,$(FLAG_SET))' | cksum))
objects = $(patsubst %.c,$(OBJECTS)/%.o,$(1))

# Whatever needs a package has this as an order-only prerequisite, so that it waits even under -j.
SETUP = $(filter setup,$(MAKECMDGOALS))

# Read when a recipe runs, which is after the compiler has been installed and probed.
OPENMP = $(shell cat $(OBJECTS)/openmp-flags)

LINK = $(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^

.PHONY: all demo clean always
.DELETE_ON_ERROR:

all: $(BUILD)/spx

# The last flags used decide which binary this is, so its age says nothing.
$(BUILD)/spx: $(OBJECTS)/spx always
	@cmp -s $< $@ || cp -f $< $@

$(OBJECTS)/spx: $(call objects,$(SOURCES))
	$(LINK) $(LIBRARIES)

$(OBJECTS)/%.o: %.c $(OBJECTS)/openmp-flags
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

$(OBJECTS)/openmp-flags: .make/probe | $(SETUP)
	@mkdir -p $(@D)
	@.make/probe headers '$(HEADERS)' $(CC) $(CPPFLAGS) $(CFLAGS)
	@.make/probe openmp $(@D)/openmp-test $(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) >$@

demo: $(BUILD)/spx
	$< ingest samples/parcels.geojson | $< build --force -o $(BUILD)/parcels.gpkg | $< verify

clean:
	rm -rf $(BUILD)

include .make/setup.mk .make/check.mk .make/fuzz.mk .make/lint.mk
-include $(wildcard $(OBJECTS)/*/*.d $(OBJECTS)/*/*/*.d)
