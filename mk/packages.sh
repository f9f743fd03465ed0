#!/bin/sh
# Usage: packages.sh check|install GROUP...
# Finds the packages of these groups that are missing. `check` names them and fails. `install` installs
# them on Debian or Ubuntu, and names them elsewhere.
set -eu

# Group, Debian package, and what shows that it (or its like on another system) is there.
PACKAGES='
build   gcc              command  cc
build   binutils         command  objcopy
build   libc6-dev        header   stdio.h
build   lemon            command  lemon
build   liburcu-dev      header   urcu/rcuhlist.h
build   libjemalloc-dev  header   jemalloc/jemalloc.h
build   libxxhash-dev    header   xxhash.h
build   libutf8proc-dev  header   utf8proc.h
build   libpcre2-dev     header   pcre2posix.h
build   libmd-dev        header   sha2.h
build   libedit-dev      header   histedit.h
build   libssl-dev       header   openssl/ssl.h
build   libpq-dev        command  pg_config
build   tzdata           file     /usr/share/zoneinfo/Europe/Paris
test    libcmocka-dev    header   cmocka.h
test    libsqlite3-dev   header   sqlite3.h
test    pkg-config       command  pkg-config
test    git              command  git
test    python3          command  python3
test    python3-dev      python   Python.h
test    python3-pip      module   pip
test    gunicorn         command  gunicorn
test    postgresql       command  pgbench
test    openssl          command  openssl
test    dpkg-dev         debian   dpkg-shlibdeps
python  python3-dev      python   Python.h
venv    python3-venv     module   ensurepip
browser chromium         command  chromium
node    npm              command  npm
go      golang-go        command  go
java    maven            command  mvn
java    default-jdk-headless command javac
lint    clang-format     command  clang-format
lint    clang-tidy       command  clang-tidy
lint    flake8           command  flake8
lint    mypy             command  mypy
model   spin             command  spin
fuzz    clang            command  clang
fuzz    libclang-rt-dev  fuzzer   clang
fuzz    libcmocka-dev    header   cmocka.h
fuzz    python3          command  python3
peers   libsqlite3-dev   header   sqlite3.h
peers   liblmdb-dev      header   lmdb.h
peers   postgresql       debian   pg_ctlcluster
'

has_command() {
    command -v "$1" >/dev/null 2>&1
}

has_header() {
    # shellcheck disable=SC2086 # CC and CPPFLAGS may hold several words
    echo "#include <$1>" | ${CC:-cc} ${CPPFLAGS:-} -E -x c - >/dev/null 2>&1
}

has_python_header() {
    include=$("${PYTHON:-python3}" -c 'import sysconfig; print(sysconfig.get_path("include"))' 2>/dev/null) &&
        test -f "$include/$1"
}

has_libfuzzer() {
    runtime=$("$1" -print-runtime-dir 2>/dev/null) && ls "$runtime"/libclang_rt.fuzzer* >/dev/null 2>&1
}

is_present() {
    case $1 in
    command) has_command "$2" ;;
    debian) has_command "$2" || ! has_command apt-get ;;
    file) test -f "$2" ;;
    header) has_header "$2" ;;
    fuzzer) has_libfuzzer "$2" ;;
    python) has_python_header "$2" ;;
    module) "${PYTHON:-python3}" -c "import $2" 2>/dev/null ;;
    esac
}

missing_in() {
    echo "$PACKAGES" | while read -r group package probe name; do
        case " $* " in
        *" $group "*) is_present "$probe" "$name" || echo "$package" ;;
        esac
    done | sort -u | xargs
}

name_and_fail() {
    echo "Paddock needs these packages (by their Debian and Ubuntu names): $1" >&2
    if has_command apt-get; then
        echo "Install them with: sudo apt-get install $1" >&2
    fi
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

can_install() {
    has_command apt-get && { [ "$(id -u)" = 0 ] || has_command sudo; }
}

action=$1
shift
missing=$(missing_in "$@")
[ -n "$missing" ] || exit 0
if [ "$action" != install ] || ! can_install; then
    name_and_fail "$missing"
fi

echo "Installing missing packages with apt-get: $missing"
# One unreachable repository fails the update, though the others may be enough.
as_root apt-get update -qq || true
# shellcheck disable=SC2086 # one word for each package
as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing ||
    name_and_fail "$missing"
