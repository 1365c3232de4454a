# Makes the databases, streams and other files that the manual's examples read.

FILES = shops.gpkg parcels.gpkg wards.gpkg ships.db shop.db log.db shops.spx north.spx south.spx \
        shops.csv.gz roads.shp

.PHONY: all
.DELETE_ON_ERROR:

all: $(FILES)

%.gpkg: %.csv
	spx load --force $< -o $@

%.gpkg: %.geojson
	spx load --force $< -o $@

%.db: %.csv
	spx load --force $< -o $@

%.spx: %.csv
	spx ingest $< -o $@

%.spx: wells/%.csv
	spx ingest $< -o $@

%.db: %.sql
	rm -f $@ && sqlite3 $@ <$<

%.gz: %
	gzip <$< >$@

%.shp: %.geojson
	ogr2ogr $@ $<
