"""Paddock and PostgreSQL behind one call, through their C libraries: text goes in, and text comes out."""

import ctypes
import ctypes.util
import os
from ctypes import byref, c_bool, c_char_p, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import NamedTuple

PDK_OK, PDK_ROW, PDK_DONE = 0, 100, 101
CONNECTION_OK = 0
DIAGNOSTIC_SQLSTATE = ord("C")


class Answer(NamedTuple):
    rows: list = []
    names: list = []
    sqlstate: str = ""
    message: str = ""


def load(path, signatures):
    library = ctypes.CDLL(path)
    for name, (result, *arguments) in signatures.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


class Paddock:
    def __init__(self, path, options):
        build = Path(os.environ.get("PADDOCK_BUILD", Path(__file__).resolve().parents[2] / "build"))
        self.api = load(str(build / "libpaddock.so"), {
            "pdk_open": [c_int, c_char_p, c_char_p, c_void_p],
            "pdk_close": [None, c_void_p],
            "pdk_sqlstate": [c_char_p, c_void_p],
            "pdk_errmsg": [c_char_p, c_void_p],
            "pdk_prepare": [c_int, c_void_p, c_char_p, c_void_p],
            "pdk_finalize": [None, c_void_p],
            "pdk_bind_null": [c_int, c_void_p, c_int],
            "pdk_bind_text": [c_int, c_void_p, c_int, c_char_p, c_size_t],
            "pdk_step": [c_int, c_void_p],
            "pdk_column_count": [c_int, c_void_p],
            "pdk_column_name": [c_char_p, c_void_p, c_int],
            "pdk_column_is_null": [c_bool, c_void_p, c_int],
            "pdk_column_text": [c_char_p, c_void_p, c_int],
        })
        self.connection = c_void_p()
        if self.api.pdk_open(os.fsencode(path), options.encode(), byref(self.connection)) != PDK_OK:
            raise AssertionError(self.failure())

    def close(self):
        self.api.pdk_close(self.connection)

    def failure(self):
        return Answer(sqlstate=self.api.pdk_sqlstate(self.connection).decode(),
                      message=self.api.pdk_errmsg(self.connection).decode())

    def bind(self, statement, number, text):
        if text is None:
            return self.api.pdk_bind_null(statement, number)
        return self.api.pdk_bind_text(statement, number, text.encode(), len(text.encode()))

    def value(self, statement, column):
        if self.api.pdk_column_is_null(statement, column):
            return None
        return self.api.pdk_column_text(statement, column).decode()

    def execute(self, statement, parameters):
        if any(self.bind(statement, number, text) != PDK_OK for number, text in enumerate(parameters, 1)):
            return self.failure()
        columns = range(self.api.pdk_column_count(statement))
        rows = []
        while (status := self.api.pdk_step(statement)) == PDK_ROW:
            rows.append([self.value(statement, column) for column in columns])
        if status != PDK_DONE:
            return self.failure()
        return Answer(rows, [self.api.pdk_column_name(statement, column).decode() for column in columns])

    def ask(self, sql, parameters=()):
        statement = c_void_p()
        if self.api.pdk_prepare(self.connection, sql.encode(), byref(statement)) != PDK_OK:
            return self.failure()
        answer = self.execute(statement, parameters)
        self.api.pdk_finalize(statement)
        return answer


class Postgres:
    def __init__(self, cluster):
        self.api = load(ctypes.util.find_library("pq"), {
            "PQconnectdb": [c_void_p, c_char_p],
            "PQstatus": [c_int, c_void_p],
            "PQerrorMessage": [c_char_p, c_void_p],
            "PQfinish": [None, c_void_p],
            "PQexecParams": [c_void_p, c_void_p, c_char_p, c_int, c_void_p, c_void_p, c_void_p, c_void_p, c_int],
            "PQresultErrorField": [c_char_p, c_void_p, c_int],
            "PQntuples": [c_int, c_void_p],
            "PQnfields": [c_int, c_void_p],
            "PQfname": [c_char_p, c_void_p, c_int],
            "PQgetisnull": [c_int, c_void_p, c_int, c_int],
            "PQgetvalue": [c_char_p, c_void_p, c_int, c_int],
            "PQclear": [None, c_void_p],
        })
        self.connection = self.api.PQconnectdb(
            f"host={cluster.folder} port=5432 user=paddock dbname=postgres client_encoding=UTF8".encode())
        if self.api.PQstatus(self.connection) != CONNECTION_OK:
            raise AssertionError(self.api.PQerrorMessage(self.connection).decode())

    def close(self):
        self.api.PQfinish(self.connection)

    def value(self, result, row, column):
        return None if self.api.PQgetisnull(result, row, column) else self.api.PQgetvalue(result, row, column).decode()

    def read(self, result):
        sqlstate = self.api.PQresultErrorField(result, DIAGNOSTIC_SQLSTATE)
        if sqlstate:
            return Answer(sqlstate=sqlstate.decode(), message=self.api.PQerrorMessage(self.connection).decode())
        columns = range(self.api.PQnfields(result))
        rows = [[self.value(result, row, column) for column in columns] for row in range(self.api.PQntuples(result))]
        return Answer(rows, [self.api.PQfname(result, column).decode() for column in columns])

    def ask(self, sql, parameters=()):
        values = (c_char_p * len(parameters))(*(None if text is None else text.encode() for text in parameters))
        result = self.api.PQexecParams(self.connection, sql.encode(), len(parameters), None, values, None, None, 0)
        answer = self.read(result)
        self.api.PQclear(result)
        return answer
