"""A client that sends the protocol's messages one by one, right or wrong, and shows what comes back."""

import socket
import struct

TIMEOUT = 60
VERSION = 3 << 16
TLS_REQUEST = struct.pack("!II", 8, 80877103)
SYNC = b"S\0\0\0\4"
FLUSH = b"H\0\0\0\4"
COPY_DONE = b"c\0\0\0\4"
TERMINATE = b"X\0\0\0\4"


def string(text):
    return (text.encode() if isinstance(text, str) else text) + b"\0"


def counted(code, numbers):
    return struct.pack(f"!H{len(numbers)}{code}", len(numbers), *numbers)


def value(content):
    if content is None:
        return struct.pack("!i", -1)
    content = content.encode() if isinstance(content, str) else content
    return struct.pack("!I", len(content)) + content


def message(kind, body):
    return kind.encode() + struct.pack("!I", len(body) + 4) + body


def startup(version=VERSION, **parameters):
    pairs = b"".join(string(name) + string(text) for name, text in parameters.items())
    return message("", struct.pack("!I", version) + pairs + b"\0")


def cancel_request(key):
    return message("", struct.pack("!III", 80877102, *key))


def query(sql):
    return message("Q", string(sql))


def parse(sql, name="", oids=()):
    return message("P", string(name) + string(sql) + counted("I", oids))


def bind(*values, statement="", portal="", formats=(), results=()):
    return message("B", string(portal) + string(statement) + counted("H", formats) + struct.pack("!H", len(values))
                   + b"".join(map(value, values)) + counted("H", results))


def describe(kind, name=""):
    return message("D", kind.encode() + string(name))


def execute(portal="", limit=0):
    return message("E", string(portal) + struct.pack("!I", limit))


def close(kind, name=""):
    return message("C", kind.encode() + string(name))


def copy_data(content):
    return message("d", content.encode() if isinstance(content, str) else content)


def run(sql, *values, oids=(), **options):
    return parse(sql, oids=oids) + bind(*values, **options) + describe("P") + execute()


def split_values(body):
    values, offset = [], 2
    while offset < len(body):
        (length,) = struct.unpack_from("!i", body, offset)
        values.append(None if length < 0 else body[offset + 4:offset + 4 + length])
        offset += 4 + max(length, 0)
    return values


def split_columns(body):
    """Each one's name, type, size, modifier and format."""
    columns, rest = [], body[2:]
    while rest:
        name, rest = rest.split(b"\0", 1)
        columns.append((name.decode(), *struct.unpack_from("!IhiH", rest, 6)))
        rest = rest[18:]
    return columns


class Client:
    """Replies are pairs of a type and what matters in it. Of an error that is the SQLSTATE; `error` has the rest."""

    def __init__(self, address):
        self.socket = socket.socket(socket.AF_UNIX if isinstance(address, str) else socket.AF_INET)
        self.socket.settimeout(TIMEOUT)
        self.socket.connect(address)
        self.stream = self.socket.makefile("rb")
        self.error = {}
        self.key = None

    def close(self):
        self.stream.close()
        self.socket.close()

    def send(self, *messages):
        if messages:
            self.socket.sendall(b"".join(messages))

    def decode(self, kind, body):
        if kind in "EN":
            self.error = {chr(field[0]): field[1:].decode() for field in body.split(b"\0") if field}
            return self.error["C"]
        if kind == "K":
            self.key = struct.unpack("!II", body)
        if kind in "CZ":
            return body.rstrip(b"\0").decode()
        if kind in "SA":
            return tuple(body[4 if kind == "A" else 0:].decode().split("\0")[:2])
        return {"D": split_values, "T": split_columns}.get(kind, bytes)(body)

    def receive(self):
        """None once the server has closed the connection."""
        try:
            header = self.stream.read(5)
        except ConnectionResetError:
            return None
        if not header:
            return None
        kind, length = struct.unpack("!cI", header)
        return kind.decode(), self.decode(kind.decode(), self.stream.read(length - 4))

    def talk(self, *messages, until="Z"):
        self.send(*messages)
        replies = []
        while reply := self.receive():
            replies.append(reply)
            if reply[0] in until:
                break
        return replies

    def rows(self, sql):
        replies = self.talk(query(sql))
        assert not any(kind == "E" for kind, _ in replies), self.error
        return [[cell and cell.decode() for cell in row] for kind, row in replies if kind == "D"]

    def failure(self, *messages):
        return [state for kind, state in self.talk(*messages) if kind == "E"]
