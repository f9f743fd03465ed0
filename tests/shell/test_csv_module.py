"""The csv module on files as people save them, which a change must leave as they are but for that change."""

import itertools
import os
import subprocess
import unittest

from program import NOBODY, PADDOCK, TIMEOUT, ProgramTest

TABLE = "table(csv('f.csv', 'id int, name text'))"


class FileTest(ProgramTest):
    def changed(self, content, script):
        self.write("f.csv", content)
        self.sql(script)
        return (self.directory / "f.csv").read_bytes()

    def error(self, content, script):
        self.write("f.csv", content)
        return self.sql(script, status=1)[1]


class Reading(FileTest):
    def test_blanks_and_empty_quotes_count_only_in_text(self):
        self.write("f.csv", 'n, d, t\n"","",""\n 1 , 2024-01-31 , x \n , , \n')
        self.assertEqual(self.rows("select * from table(csv('f.csv', 'n int, d date, t text')) f"),
                         [[None, None, ""], [1, "2024-01-31", " x "], [None, None, " "]])

    def test_a_file_that_does_not_fit_gets_its_cause_named(self):
        for content, cause in [
            ("id;name\n1;a\n", "if the delimiter is ';'"),
            ("id\tname\n1\ta\n", "give 'tab'"),
            ("name,id\na,1\n", "does not list ID as column 1, but NAME"),
            ("id,name,\n1,a,\n", "the 2 columns given, but 3"),
            ("id,name\n1\n", "line 2 has 1 field,"),
            ("id,name\n1,Zoë\n".encode("cp1252"), "save it as UTF-8"),
        ]:
            self.assertIn(cause, self.error(content, f"select * from {TABLE} f"))

    def test_a_tab_can_be_named(self):
        self.write("f.csv", "a\tb\n1,5\t2\n")
        self.assertEqual(self.rows("select * from table(csv('f.csv', null, 'tab')) f"), [["1,5", "2"]])

    def test_a_new_file_with_quoted_names_reads_back(self):
        table = """table(csv('f.csv', '"größe" int, " a,b" int'))"""
        self.sql(f"insert into {table} values (1, 2)")
        self.assertEqual(self.rows(f"select * from {table} f"), [[1, 2]])


class Changing(FileTest):
    def test_only_what_changed_is_written_anew(self):
        before = '\n"Id", name\n"01", "a;b" \n\n2, 5" 𝄞 \n 3 ,"x,""\ny"\n4,gone\n"5","old"\n \n'
        after = '\n"Id", name\n"01", "a;b" \n\n2, 5" 𝄞 \n30,"x,""\ny"\n"5","new"\n6,é\n \n'
        script = f"""update {TABLE} set id = 30 where id = 3; delete from {TABLE} where id = 4;
                     update {TABLE} set name = name where id < 3; update {TABLE} set name = 'new' where id = 5;
                     insert into {TABLE} values (6, 'é')"""
        forms = [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be"),
                 ("", "utf-16-le"), ("\ufeff", "utf-32-be")]
        for (mark, encoding), ending in itertools.product(forms, ["\n", "\r\n", "\r"]):
            with self.subTest(mark=mark, encoding=encoding, ending=ending):
                old, new = ((mark + text.replace("\n", ending)).encode(encoding) for text in (before, after))
                self.assertEqual(self.changed(old, script), new)

    def test_the_edges_of_a_file(self):
        insert = f"insert into {TABLE} values (9, null)"
        for before, script, after in [
            (b"id,name\r\n1,a", insert, b"id,name\r\n1,a\r\n9,\r\n"),
            (b"id,name\n1,a", f"update {TABLE} set id = 2", b"id,name\n2,a"),
            (b"id,name\n1,a\r\n2,b\r3,c", f"update {TABLE} set id = id + 1", b"id,name\n2,a\r\n3,b\r4,c"),
            (b"id,name\n1,a", f"delete from {TABLE}", b"id,name\n"),
            (b"id,name", insert, b"id,name\n9,\n"),
            (b"", insert, b"ID,NAME\n9,\n"),
            (b"\xef\xbb\xbf\n ", insert, b"\xef\xbb\xbfID,NAME\n9,\n"),
            (b"n\n1", "update table(csv('f.csv')) set n = null", b"n\n\n"),
            (b"n\n1\r2\n\n", "delete from table(csv('f.csv')) where n = '2'", b"n\n1\r\n\n"),
        ]:
            self.assertEqual(self.changed(before, script), after)

    def test_a_file_of_many_buffers_keeps_every_byte(self):
        text = "id,name\r\n" + "".join(f'"{i}",𝄞é{i}\r\n' for i in range(30000))
        self.assertTrue(self.changed(text.encode("utf-16"), f"delete from {TABLE} where id = 20000") ==
                        text.replace('"20000",𝄞é20000\r\n', "").encode("utf-16"))

    def test_what_is_rolled_back_keeps_its_spelling(self):
        script = f"""begin; insert into {TABLE} values (3, 'c'); savepoint s; update {TABLE} set id = id + 1;
                     delete from {TABLE} where id = 2; insert into {TABLE} values (7, 'd'); rollback to savepoint s;
                     commit; begin; delete from {TABLE}; rollback"""
        self.assertEqual(self.changed('id,name\n"01",a\n02,"b"\n', script), b'id,name\n"01",a\n02,"b"\n3,c\n')

    def test_one_transaction_uses_one_delimiter(self):
        script = "begin; delete from table(csv('f.csv')); insert into table(csv('f.csv', null, ';')) values 'x,y'"
        self.assertIn("another delimiter", self.error("n\n1\n", script))


class OnTheFileSystem(FileTest):
    def test_a_link_to_a_missing_file_stays_a_link(self):
        (self.directory / "data").mkdir()
        (self.directory / "f.csv").symlink_to(self.directory / "data/link.csv")
        (self.directory / "data/link.csv").symlink_to("real.csv")
        self.sql(f"insert into {TABLE} values (1, 'a')")
        self.assertEqual((self.directory / "data/real.csv").read_text(), "ID,NAME\n1,a\n")
        self.assertTrue((self.directory / "f.csv").is_symlink())

    @unittest.skipUnless(os.geteuid() == 0, "only root can give a file away")
    def test_the_owner_stays(self):
        path = self.directory / self.write("f.csv", "id,name\n1,a\n")
        os.chown(path, NOBODY, NOBODY)
        self.sql(f"delete from {TABLE}")
        self.assertEqual((path.stat().st_uid, path.stat().st_gid, path.read_text()), (NOBODY, NOBODY, "id,name\n"))

    def test_what_is_read_only_can_be_read_and_not_changed(self):
        for name, directory_mode, file_mode in [("file", 0o777, 0o444), ("directory", 0o555, 0o666)]:
            folder = self.directory / name
            folder.mkdir()
            self.write(f"{name}/f.csv", "n\n1\n")
            (folder / "f.csv").chmod(file_mode)
            folder.chmod(directory_mode)
            table = f"table(csv('{name}/f.csv'))"
            output, errors = self.paddock_without_privileges("sql", "db", "--format", "csv", "-c",
                                                             f"delete from {table}; select * from {table} f")
            self.assertRegex(errors, "^ERROR .*Permission denied")
            self.assertEqual((output, os.listdir(folder)), ("N\n1\n", ["f.csv"]))

    def test_writers_that_read_the_file_too_lose_nothing(self):
        self.write("f.csv", "id,name\n0,\n")
        self.sql("create virtual table t using csv('f.csv', 'id int, name text')")
        script = """insert into t select max(id) + 1, 'a' from t;
                    insert into t values ((select max(id) + 1 from t), 'b');
                    update t set name = char((select coalesce(max(int(name)), 0) + 1 from t where id = 0)) where id = 0;
                    """ * 10
        writers = [subprocess.Popen([PADDOCK, "sql", "db", "-q", "-c", script], cwd=self.directory) for _ in range(3)]
        self.assertEqual([writer.wait(TIMEOUT) for writer in writers], [0, 0, 0])
        self.assertEqual(self.rows("select id from t"), [[i] for i in range(61)])
        self.assertEqual(self.rows("select int(name) from t where id = 0"), [[30]])


if __name__ == "__main__":
    unittest.main()
