# `make install [PREFIX=/usr/local] [DESTDIR=]`, `make uninstall` and `make deb`.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/paddock

MAN_PAGE := docs/paddock.1
SHARED_LIBRARY := libpaddock.so.$(VERSION)

.PHONY: install uninstall deb
install: all
	install -D -m 755 $(OUT)/paddock '$(DESTDIR)$(BINDIR)/paddock'
	install -D -m 644 $(MAN_PAGE) '$(DESTDIR)$(MANDIR)/man1/paddock.1'
	install -D -m 644 -t '$(DESTDIR)$(DOCDIR)' docs/*.md
	install -D -m 644 -t '$(DESTDIR)$(DOCDIR)/charts' docs/charts/*
	install -D -m 644 -t '$(DESTDIR)$(DOCDIR)/examples/bank' examples/bank/*.sql
	install -D -m 644 sql/paddock.h '$(DESTDIR)$(INCLUDEDIR)/paddock.h'
	install -D -m 644 -t '$(DESTDIR)$(INCLUDEDIR)/paddock' sql/paddock/*.h
	install -D -m 644 $(OUT)/libpaddock.a '$(DESTDIR)$(LIBDIR)/libpaddock.a'
	install -m 644 $(OUT)/libpaddock.so '$(DESTDIR)$(LIBDIR)/$(SHARED_LIBRARY)'
	ln -sf $(SHARED_LIBRARY) '$(DESTDIR)$(LIBDIR)/libpaddock.so.$(SOVERSION)'
	ln -sf $(SHARED_LIBRARY) '$(DESTDIR)$(LIBDIR)/libpaddock.so'
	sed -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' \
		-e 's|@LIBS@|$(LIBRARY_LIBS)|' mk/paddock.pc.in > $(OUT)/paddock.pc
	install -D -m 644 $(OUT)/paddock.pc '$(DESTDIR)$(LIBDIR)/pkgconfig/paddock.pc'
	@if [ -z '$(DESTDIR)' ] && [ "$$(id -u)" = 0 ] && [ '$(PREFIX)' = /usr/local ]; then ldconfig; fi

uninstall:
	rm -f '$(DESTDIR)$(BINDIR)/paddock' '$(DESTDIR)$(MANDIR)/man1/paddock.1' '$(DESTDIR)$(INCLUDEDIR)/paddock.h' \
		'$(DESTDIR)$(LIBDIR)/pkgconfig/paddock.pc' '$(DESTDIR)$(LIBDIR)'/libpaddock.*
	rm -f $(patsubst docs/%,'$(DESTDIR)$(DOCDIR)/%',$(wildcard docs/*.md))
	rm -rf '$(DESTDIR)$(INCLUDEDIR)/paddock' '$(DESTDIR)$(DOCDIR)/charts' '$(DESTDIR)$(DOCDIR)/examples/bank'

DEB_WORK := $(OUT)/deb
DEB_LIBDIR = /usr/lib/$(shell dpkg-architecture -qDEB_HOST_MULTIARCH)

deb:
	rm -rf $(DEB_WORK)
	@$(MAKE) -s $(SUBMAKE_FLAGS) install DESTDIR=$(DEB_WORK)/debian/paddock PREFIX=/usr LIBDIR=$(DEB_LIBDIR)
	sh mk/deb.sh $(DEB_WORK) $(VERSION) $(SOVERSION) $(OUT)
