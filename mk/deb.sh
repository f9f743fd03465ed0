#!/bin/sh
# Usage: deb.sh WORK VERSION SOVERSION OUTPUT
# Packs what `make install` put in WORK/debian/paddock into a .deb in the folder OUTPUT.
set -eu
umask 022

work=$1
version=$2
soversion=$3
output=$(realpath "$4")
root=debian/paddock

mkdir -p "$work/$root/DEBIAN"
cd "$work"

library=$(echo "$root"/usr/lib/*/"libpaddock.so.$version")
strip --strip-unneeded "$root/usr/bin/paddock" "$library"
strip --strip-debug "$root"/usr/lib/*/libpaddock.a
gzip -9n "$root/usr/share/man/man1/paddock.1"

echo "libpaddock $soversion paddock (>= $version)" >"$root/DEBIAN/shlibs"
echo 'activate-noawait ldconfig' >"$root/DEBIAN/triggers"

# dpkg-shlibdeps insists on the control file of a source package.
echo 'Source: paddock' >debian/control
depends=$(dpkg-shlibdeps -O "$root/usr/bin/paddock" "$library")

cat >"$root/DEBIAN/control" <<END
Package: paddock
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: The Paddock project
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${depends#shlibs:Depends=}, tzdata
Recommends: libpq5
Section: database
Priority: optional
Description: embedded SQL database that many processes open at once
 Paddock keeps rows, indexes and the catalog in shared memory, and needs no
 server. This package holds the library, its headers, the shell with its
 gateway for PostgreSQL's clients, its benchmark and stress commands, and the
 manual.
END

chmod -R u=rwX,go=rX "$root"
dpkg-deb --root-owner-group -Zgzip --build "$root" "$output"
