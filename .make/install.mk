# Installing spx, and packing it for others to install.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
MANDIR ?= $(PREFIX)/share/man
BASHDIR ?= $(PREFIX)/share/bash-completion/completions
ZSHDIR ?= $(PREFIX)/share/zsh/site-functions

VERSION = $(shell sed -n 's/^.define SPX_VERSION "\(.*\)"/\1/p' cmd/spx/*.[ch])
PAGES := $(notdir $(wildcard man/*.[1-8]))
installed_page = "$(DESTDIR)$(MANDIR)/man$(subst .,,$(suffix $(1)))/$(1)"

# The loader finds a library in /usr/local/lib only through its cache, which is root's to renew.
LDCONFIG ?= /sbin/ldconfig
RENEW_CACHE = $(if $(DESTDIR),,[ "$$(id -u)" != 0 ] || $(LDCONFIG))

.PHONY: install uninstall dist deb check-packages

# With the rest, so that `sudo make install` after `make` leaves nothing of root's in the tree.
all: $(OBJECTS)/completion.bash $(OBJECTS)/completion.zsh

$(OBJECTS)/completion.%: $(OBJECTS)/spx
	$(EMULATOR) $< --completion $* >$@

install: all
	install -D -m 755 $(BUILD)/spx "$(DESTDIR)$(BINDIR)/spx"
	install -D -m 644 $(BUILD)/libspx.so "$(DESTDIR)$(LIBDIR)/libspx.so"
	install -D -m 644 $(OBJECTS)/completion.bash "$(DESTDIR)$(BASHDIR)/spx"
	install -D -m 644 $(OBJECTS)/completion.zsh "$(DESTDIR)$(ZSHDIR)/_spx"
	@set -e; $(foreach page,$(PAGES),install -D -m 644 man/$(page) $(call installed_page,$(page));)
	$(RENEW_CACHE)

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/spx" "$(DESTDIR)$(LIBDIR)/libspx.so" \
	    "$(DESTDIR)$(BASHDIR)/spx" "$(DESTDIR)$(ZSHDIR)/_spx"
	@rm -f $(foreach page,$(PAGES),$(call installed_page,$(page)))
	$(RENEW_CACHE)

dist: | $(SETUP)
	@mkdir -p $(BUILD)
	.make/pack-source spx-$(VERSION) $(BUILD)/spx-$(VERSION).tar.gz

deb: all
	rm -rf $(BUILD)/deb
	$(MAKE) --no-print-directory install DESTDIR="$(abspath $(BUILD))/deb/debian/spx" PREFIX=/usr \
	    LIBDIR=/usr/lib/$$(dpkg-architecture --query DEB_HOST_MULTIARCH) \
	    ZSHDIR=/usr/share/zsh/vendor-completions
	.make/pack-deb $(VERSION) $(BUILD)/deb "$$($(CC) $(LDFLAGS) -print-file-name=libproj.so)"

check-packages: dist deb
	.ci/try-packages $(BUILD)/spx-$(VERSION).tar.gz \
	    $(BUILD)/spx_$(VERSION)_$$(dpkg --print-architecture).deb
