# make                  builds build/spx, and the SQLite extension build/libspx.so
# make setup            installs what is missing, on Debian or Ubuntu; other targets may follow it
# make demo             runs the pipeline on a sample
# make install          installs both, the manual and completions under PREFIX; `uninstall` undoes it
# make dist, make deb   pack the source, or a Debian package, into build/
# make check            runs check-layers, check-unit, check-cli and check-interop
# make check-sanitized  runs the unit and command-line tests under ASan and UBSan
# make check-packages   installs the archive and the package in a scratch folder, and tries them
# make check-arm64      builds for arm64 and runs the unit tests under qemu-user
# make coverage         runs the tests, and tells for each file how many of its lines they ran
# make fuzz             runs each fuzz target for FUZZ_SECONDS; `make setup fuzz` installs clang
# make bench            runs the benchmarks; BENCH holds their arguments
# make lint             runs the linters, which `make setup lint` installs
# make format           lays out the C and the Python
# make clean            removes build/
#
# CC, CPPFLAGS, CFLAGS, LDFLAGS, BUILD, PREFIX and DESTDIR may be set. OPENMP=no builds for one
# thread. EMULATOR is the command that runs what a cross compiler makes.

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
EXTENSION_SOURCES := $(wildcard cmd/sqlext/*.c)
# The extension takes what it needs of these. Those that call SQLite directly are not among them.
EXTENSION_LIBRARY_SOURCES := $(wildcard formats/core/*.c formats/geo*/*.c rtree/*.c)

ifeq ($(OPENMP),no)
override OPENMP = -Wno-unknown-pragmas
endif

# Each set of flags has its own folder, so objects never mix and going back costs nothing.
FLAG_SET := $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS)$(OPENMP)
OBJECTS := $(BUILD)/objects/$(firstword $(shell echo '$(subst ',,$(FLAG_SET))' | cksum))
objects = $(patsubst %.c,$(OBJECTS)/%.o,$(1))
# The extension has objects of its own, so that spx does not pay for position independence.
shared_objects = $(call objects,$(addprefix shared/,$(1)))

# Whatever needs a package has this as an order-only prerequisite, so that it waits even under -j.
SETUP = $(filter setup,$(MAKECMDGOALS))

# Read when a recipe runs, which is after the compiler has been installed and probed.
OPENMP = $(shell cat $(OBJECTS)/openmp-flags)

LINK = $(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^

.PHONY: all demo clean always
.DELETE_ON_ERROR:

PRODUCTS = $(BUILD)/spx $(BUILD)/libspx.so

all: $(PRODUCTS)

# The last flags used decide which binary this is, so its age says nothing.
# It is replaced, not overwritten, since a running program may have it mapped.
$(PRODUCTS): $(BUILD)/%: $(OBJECTS)/% always
	@cmp -s $< $@ || { rm -f $@ && cp $< $@; }

$(OBJECTS)/spx: $(call objects,$(SOURCES))
	$(LINK) $(LIBRARIES)

# A host may have a SQLite of its own, so libsqlite3 is not linked.
$(OBJECTS)/libspx.so: $(call shared_objects,$(EXTENSION_SOURCES)) $(OBJECTS)/shared.a
	$(LINK) -shared -Wl,--gc-sections,--as-needed -lgeos_c -lm -ldl

$(OBJECTS)/shared.a: $(call shared_objects,$(EXTENSION_LIBRARY_SOURCES))

# Members are appended, not replaced, as two folders may have files of one name.
$(OBJECTS)/%.a:
	@rm -f $@
	$(AR) qcs $@ $^

$(OBJECTS)/shared/%.o: %.c $(OBJECTS)/openmp-flags
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -fPIC -fvisibility=hidden -ffunction-sections -MMD -MP -c -o $@ $<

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

include $(addprefix .make/,setup.mk install.mk check.mk arm64.mk coverage.mk fuzz.mk lint.mk)
-include $(wildcard $(OBJECTS)/*/*.d $(OBJECTS)/*/*/*.d $(OBJECTS)/shared/*/*/*.d)
