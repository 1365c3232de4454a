# Builds one database from a folder of CSV files, and reads again only those that changed.
#
#     make -j -f data-build.mk DATA=wells DATABASE=wells.gpkg

DATA ?= data
DATABASE ?= $(notdir $(DATA)).gpkg
TABLE ?= $(basename $(notdir $(DATABASE)))
CACHE ?= $(DATABASE).streams

STREAMS := $(patsubst $(DATA)/%.csv,$(CACHE)/%.spx,$(sort $(wildcard $(DATA)/*.csv)))
$(if $(STREAMS),,$(error there is no CSV file in '$(DATA)'; name the folder with DATA=))

# spx writes a file whole or not at all. This is for a database that is whole but fails its check.
.DELETE_ON_ERROR:
.PHONY: always

$(DATABASE): $(STREAMS) $(CACHE)/list
	spx build --force --table $(TABLE) -o $@ $(STREAMS) | spx verify --quiet

$(CACHE)/%.spx: $(DATA)/%.csv | $(CACHE)
	spx ingest $< -o $@

# Removing an input makes no file newer, so the list of them is a prerequisite too.
$(CACHE)/list: always | $(CACHE)
	@echo $(STREAMS) | cmp -s - $@ || echo $(STREAMS) >$@

$(CACHE):
	mkdir -p $@
