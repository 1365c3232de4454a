# `make` builds build/spx. README.md lists the other targets.

CFLAGS ?= -O2 -g
BUILD ?= build

WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wvla -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes
ALL_CFLAGS = -std=c11 -D_GNU_SOURCE -I. -fopenmp -fno-math-errno -ffp-contract=off $(WARNINGS) $(CPPFLAGS) $(CFLAGS)
LIBRARIES = -lsqlite3 -lcsv -lzstd -lz -lm

LIBRARY_SOURCES = $(wildcard formats/*/*.c rtree/*.c pipeline/*/*.c)
COMMAND_SOURCES = $(wildcard cmd/spx/*.c)
objects = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))

all: $(BUILD)/spx

$(BUILD)/spx: $(call objects,$(COMMAND_SOURCES) $(LIBRARY_SOURCES))
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(BUILD)/objects/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

-include $(wildcard $(BUILD)/objects/*/*.d $(BUILD)/objects/*/*/*.d)
