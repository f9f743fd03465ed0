"""Conversations from which tests/fuzz/fuzz_gateway.c starts. Their first byte is its `enum start`."""

import struct

from client import (COPY_DONE, FLUSH, SYNC, TERMINATE, TLS_REQUEST, VERSION, bind, cancel_request, close, copy_data,
                    describe, execute, message, parse, query, run, startup, string, value)

BINARY = {
    "bool": (16, b"\1"), "int2": (21, b"\0\1"), "int4": (23, bytes(4)), "int8": (20, bytes(8)),
    "float4": (700, b"\x3f\x80\0\0"), "float8": (701, b"\x40" * 8), "text": (25, b'a"b'), "bytea": (17, b"\0\xff"),
    "numeric": (1700, struct.pack("!6H", 2, 0, 0, 3, 12, 3450)), "date": (1082, b"\0\0\1\0"),
    "time": (1083, struct.pack("!q", 10**10)), "timestamp": (1114, struct.pack("!q", -10**15)),
    "timestamptz": (1184, struct.pack("!q", 10**15)), "interval": (1186, struct.pack("!qii", -5, 6, 14)),
    "uuid": (2950, b"\x12" * 16), "jsonb": (3802, b'\1{"a": 1}'), "mood": (25, b"sad"),
}


def after_login():
    for kind, (oid, content) in BINARY.items():
        array = struct.pack("!5I", 1, 1, oid, 2, 1) + value(content) + value(None)
        yield run(f"SELECT $1::{kind}, $2::{kind}[]", content, array, oids=[oid], formats=[1], results=[1]) + SYNC
    yield query("BEGIN; SELECT * FROM t; SAVEPOINT a; SELECT 1 / 0") + query("ROLLBACK TO a; COMMIT") + TERMINATE
    yield run("SELECT $1, datname FROM pg_database", bytes(4), oids=[26], formats=[1]) + SYNC
    yield query("LISTEN a; NOTIFY a; SET TIME ZONE 5") + query("DISCARD ALL") + message("F", bytes(10))
    yield query("CREATE DATABASE a TEMPLATE postgres ENCODING 'UTF8'") + query("DROP DATABASE IF EXISTS a (FORCE)")
    yield (parse("SELECT * FROM t WHERE id > $1", "s") + describe("S", "s") + bind("0", statement="s", portal="p")
           + execute("p", 1) + FLUSH + run("DEALLOCATE s") + execute("p") + close("P", "p") + run("COMMIT") + SYNC)
    yield run("BEGIN") + run("DECLARE c CURSOR FOR TABLE t") + describe("P", "c") + run("FETCH c") + SYNC
    rows = b"PGCOPY\n\377\r\n\0" + bytes(8) + b"\0\2" + value(bytes(4)) + value("x") + b"\xff\xff"
    for options, data in [("(DELIMITER E'\\t', NULL 'x')", "7\t\\101\\n\n8\tx\n\\.\n"), ("BINARY", rows),
                          ("(HEADER match, ENCODING utf8)", "id\tname\n"),
                          ("CSV HEADER ESCAPE '\\' FORCE NULL name", 'id,name\n7,"a\\"\n"\r\n')]:
        yield query(f"COPY t (id, name) FROM STDIN {options}") + copy_data(data[:9]) + copy_data(data[9:]) + COPY_DONE
    yield query("COPY (TABLE t) TO STDOUT (FORMAT csv, FORCE_QUOTE *); COPY t TO STDOUT BINARY")


def conversations():
    yield from (b"\0" + sent for sent in after_login())
    hello = startup(VERSION + 1, user="ada", database="postgres", options="-c work_mem=1 --jit=o\\ff", **{"_pq_.a": ""})
    yield b"\1" + TLS_REQUEST + hello + query("SELECT 1")
    yield b"\1" + cancel_request((1, 2))
    yield (b"\2" + hello + message("p", string("SCRAM-SHA-256") + value("n,,n=,r=abc"))
           + message("p", b"c=biws,r=abc" + b"A" * 24 + b",p=" + b"A" * 43 + b"="))
