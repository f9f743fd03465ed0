"""The gateway is closed by default: who may connect, what a client can reach, and the limits."""

import os
import stat
import struct
import subprocess
import unittest

from client import (COPY_DONE, TERMINATE, TIMEOUT, TLS_REQUEST, VERSION, copy_data, message, query, startup, string,
                    value)
from served import PADDOCK, Gateway, GatewayTest, clean_environment, wait_until

NOBODY = 65534
PASSWORD = "pa\u0308ss wo\u00adrd"  # changed by SASLprep


class Socket(GatewayTest):
    def test_there_is_only_a_private_socket(self):
        self.assertEqual(self.gateway.addresses, [self.gateway.socket])
        self.assertEqual(stat.S_IMODE(os.stat(self.gateway.socket).st_mode), 0o600)

    @unittest.skipUnless(os.geteuid() == 0, "only root can act as another user")
    def test_another_user_is_refused_whatever_the_file_allows(self):
        self.gateway.directory.chmod(0o755)
        os.chmod(self.gateway.socket, 0o777)
        done = subprocess.run(["psql", "-X", "-h", self.gateway.directory, "-c", "SELECT 1", "postgres"], user=NOBODY,
                              cwd="/", capture_output=True, text=True, timeout=TIMEOUT, env=clean_environment())
        self.assertIn("admits only the user who runs paddock serve", done.stderr)

    def test_bad_command_lines_are_refused(self):
        folder, directory = str(self.gateway.folder), self.gateway.directory
        (directory / "open").write_text("secret\n")
        (directory / "open").chmod(0o644)
        elsewhere = [folder, "--socket", str(directory / "elsewhere")]
        for arguments, status, expected in [
                ([folder], 2, "--socket"), ([*elsewhere, "--port", "0"], 2, "needs a password"),
                ([*elsewhere, "--listen", "127.0.0.1"], 2, "needs --port"), ([*elsewhere, "-o", "a=b"], 1, "XJ028"),
                ([*elsewhere, "--port", "0", "--password-file", "open"], 1, "chmod 600"),
                ([folder + "/postgres", *elsewhere[1:]], 1, "is a database"),
                ([folder, "--socket", str(directory)], 1, "already in use")]:
            self.assertIn(expected, self.tool(PADDOCK, "serve", *arguments, status=status, PADDOCK_PASSWORD="")[1])
        self.connect()


class Reach(GatewayTest):
    def test_no_name_leads_out_of_the_folder(self):
        outside = self.gateway.directory / "outside"
        self.embedded("", "-o", "dialect=postgres", database="../outside")
        (self.gateway.folder / "link").symlink_to(outside)
        client = self.connect()
        for name in ("../outside", str(outside), "link", "..", ".", "postgres/", "postgres" + "x" * 300):
            self.assertEqual(self.open().failure(startup(user="ada", database=name)), ["3D000"], name)
            self.assertEqual(client.failure(query(f'DROP DATABASE "{name}"')), ["3D000"])
            self.assertEqual(client.failure(query(f'CREATE DATABASE copy TEMPLATE "{name}"')), ["3D000"])
            self.assertEqual(client.failure(query(f'CREATE DATABASE "{name}"')),
                             ["58030" if name == "link" else "42602"])
        self.assertEqual(client.rows("SELECT datname FROM pg_database"), [["postgres"]])
        self.assertTrue((outside / "checkpoint").exists())

    def test_sql_reaches_no_file_even_through_what_an_embedded_program_stored(self):
        self.gateway = Gateway(self.addCleanup, "-o", "file_access=true")
        secret, new = self.gateway.directory / "secret.csv", self.gateway.directory / "new"
        secret.write_text("word\nhidden\n")
        self.assertIn("hidden", self.embedded(f"""
            CREATE TABLE t (word text); CREATE TABLE u (word text);
            CREATE VIEW v AS SELECT * FROM TABLE(csv('{secret}')) AS c;
            CREATE VIRTUAL TABLE w USING csv('{secret}');
            CREATE TRIGGER reads AFTER INSERT ON u FOR EACH STATEMENT INSERT INTO t SELECT * FROM w;
            CREATE TRIGGER writes AFTER DELETE ON u FOR EACH STATEMENT CALL syscs_util.syscs_backup_database('{new}');
            SELECT * FROM v"""))
        client = self.connect()
        for sql in [f"SELECT * FROM TABLE(csv('{secret}')) AS c", "SELECT * FROM v", "SELECT * FROM w", "DELETE FROM w",
                    f"INSERT INTO TABLE(csv('{new}', 'a int')) VALUES (1)", "INSERT INTO u VALUES ('a')",
                    "DELETE FROM u", f"CREATE VIRTUAL TABLE x USING csv('{secret}')", "COPY w TO STDOUT",
                    f"CALL syscs_util.syscs_import_table(NULL, 't', '{secret}', NULL, NULL, NULL, 0)",
                    f"CALL syscs_util.syscs_import_data(NULL, 't', NULL, NULL, '{secret}', NULL, NULL, NULL, 0)",
                    f"CALL syscs_util.syscs_export_table(NULL, 't', '{new}', NULL, NULL, NULL)",
                    f"CALL syscs_util.syscs_export_query('SELECT 1', '{new}', NULL, NULL, NULL)",
                    f"CALL syscs_util.syscs_backup_database('{new}')",
                    # An embedded program would fire these.
                    "CREATE TRIGGER x AFTER INSERT ON t FOR EACH STATEMENT DELETE FROM w",
                    "CREATE TRIGGER x AFTER INSERT ON t FOR EACH STATEMENT INSERT INTO u SELECT * FROM v",
                    f"CREATE TRIGGER x AFTER INSERT ON t FOR EACH ROW CALL syscs_util.syscs_backup_database('{new}')"]:
            self.assertEqual(client.failure(query(sql)), ["42501"], (sql, client.error))
        for sql in [f"COPY t FROM '{secret}'", f"COPY t TO '{new}'", f"COPY t TO PROGRAM 'touch {new}'"]:
            self.assertEqual(client.failure(query(sql)), ["0A000"])
        self.assertEqual(client.failure(query("SET file_access = true")), ["42704"])
        self.assertEqual(client.rows("SELECT * FROM t"), [])
        self.assertIn(["t"], client.rows("SELECT table_name FROM information_schema.columns"))
        self.assertFalse(new.exists())

    def test_a_read_only_gateway_changes_nothing(self):
        self.gateway = Gateway(self.addCleanup, "--read-only")
        client = self.connect()
        for sql in ("CREATE TABLE t (a int)", "CREATE DATABASE a", "DROP DATABASE a"):
            self.assertEqual(client.failure(query(sql)), ["25006"])


class Tcp(GatewayTest):
    def setUp(self):
        self.gateway = Gateway(self.addCleanup, password=PASSWORD)

    def log_in(self, settings, password=PASSWORD, status=0):
        return "".join(self.tool("psql", "-Xw", f"host=127.0.0.1 port={self.gateway.port} {settings}",
                                 "-c", "\\conninfo", "-c", "SELECT repeat('x', 100000)", status=status,
                                 PGPASSWORD=password))

    def open_tcp(self):
        return self.open(("127.0.0.1", self.gateway.port))

    def test_it_listens_on_loopback_only(self):
        hosts = {name.rsplit(":", 1)[0] for name in self.gateway.addresses if not name.startswith("/")}
        self.assertEqual(hosts - {"[::1]"}, {"127.0.0.1"})

    def test_the_password_is_needed_with_and_without_tls(self):
        self.assertNotIn("SSL", self.log_in("sslmode=disable"))
        self.assertIn("SSL connection", self.log_in("sslmode=require channel_binding=require"))
        self.assertIn("SSL connection", self.log_in("sslmode=require channel_binding=disable"))
        for mode in ("disable", "require"):
            self.assertIn("password authentication failed", self.log_in(f"sslmode={mode}", "wrong", status=2))

    def test_with_a_certificate_tls_is_required(self):
        certificate, key, password = (self.gateway.directory / name for name in ("cert", "key", "password"))
        self.tool("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-384", "-sha384",
                  "-nodes", "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate,
                  "-keyout", key)
        password.touch(0o600)
        password.write_text("other\n")
        self.gateway = Gateway(self.addCleanup, "--tls-cert", certificate, "--tls-key", key,
                               "--password-file", password, password=PASSWORD)
        self.log_in(f"sslmode=verify-full sslrootcert={certificate} channel_binding=require", "other")
        self.assertIn("requires TLS", self.log_in("sslmode=disable", "other", status=2))

    def test_nothing_runs_before_the_proof(self):
        def first(mechanism, text):
            return message("p", string(mechanism) + value(text))

        good = first("SCRAM-SHA-256", "n,,n=,r=abc")
        for sent, state in [(query("CREATE TABLE t (a int)"), "08P01"), (message("p", string(PASSWORD)), "08P01"),
                            (first("SCRAM-SHA-256-PLUS", "p=tls-server-end-point,,n=,r=abc"), "28000"),
                            (first("SCRAM-SHA-256", "n,,"), "08P01"), (good + query("SELECT 1"), "08P01"),
                            (good + message("p", b"c=biws,r=abc,p=" + b"A" * 43 + b"="), "28000"),
                            (b"p" + struct.pack("!I", 20000), "08P01")]:
            replies = self.open_tcp().talk(startup(user="ada", database="postgres"), sent)
            self.assertEqual(replies[-1], ("E", state), sent)
            self.assertNotIn(("R", bytes(4)), replies)

    def test_plain_bytes_cannot_ride_on_the_request_for_tls(self):
        self.assertEqual(self.open_tcp().talk(TLS_REQUEST + startup(user="ada")), [("E", "08P01")])

    def test_strangers_on_the_port_do_not_lock_the_owner_out(self):
        self.gateway = Gateway(self.addCleanup, "--max-connections", "1", "--login-timeout", "600", password=PASSWORD)
        for _ in range(17):
            self.open_tcp().talk(startup(user="ada"), until="R")
        self.assertEqual(self.open_tcp().failure(), ["53300"])
        self.connect()


class Limits(GatewayTest):
    def test_clients_are_counted(self):
        self.gateway = Gateway(self.addCleanup, "--max-connections", "2")
        first, _ = self.connect(), self.connect()
        self.assertEqual(self.open().failure(startup(user="postgres")), ["53300"])
        first.talk(TERMINATE)
        wait_until(lambda: not self.open().failure(startup(user="postgres")))

    def test_a_slow_login_is_ended_and_an_idle_session_is_not(self):
        self.gateway = Gateway(self.addCleanup, "--login-timeout", "1")
        idle = self.connect()
        self.assertEqual(self.open().talk(startup(user="postgres")[:-1]), [])
        self.assertEqual(idle.rows("SELECT 1"), [["1"]])

    def test_messages_and_rows_have_a_size(self):
        self.gateway = Gateway(self.addCleanup, "--max-message", "1")
        client = self.connect()
        self.assertEqual(client.rows(f"CREATE TABLE t (a text); SELECT length('{'x' * 1000000}')"), [["1000000"]])
        self.assertEqual(client.failure(query("COPY t FROM STDIN"), copy_data("x" * 600000) * 2, COPY_DONE), ["54000"])
        self.assertEqual(client.talk(b"Q" + struct.pack("!I", 1100000)), [("E", "08P01")])

    def test_nonsense_ends_the_connection_with_a_reason(self):
        for sent, state in [(b"GET / HTTP/1.1\r\n\r\n", "08P01"), (bytes(4), "08P01"), (startup(), "28000"),
                            (startup(2 << 16, user="ada"), "0A000"), (startup(user=b"\xff"), "22021"),
                            (startup(user="postgres", nonsense="1"), "42704"),
                            (startup(user="postgres", replication="database"), "0A000"),
                            (startup(user="postgres", options="-c"), "42601"),
                            (startup(user="postgres", options="-D /"), "42601")]:
            self.assertEqual(self.open().failure(sent), [state], sent)
        self.assertEqual(self.connect().talk(message("?", b"")), [("E", "08P01")])

    def test_a_newer_client_is_told_the_version(self):
        replies = self.open().talk(startup(VERSION + 2, user="postgres", **{"_pq_.new": "1"}))
        self.assertEqual([replies[0], replies[-1]], [("v", struct.pack("!II", VERSION, 1) + b"_pq_.new\0"), ("Z", "I")])


if __name__ == "__main__":
    unittest.main()
