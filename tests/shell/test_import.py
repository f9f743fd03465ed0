"""paddock import and export."""

import codecs
import csv
import io
import unittest
from datetime import date

from program import ProgramTest

HEADER = ["Id", "Name", "Zip code", "Price", "Sold", "Note"]
RECORDS = [
    ["1", "Müller, Jörg", "01067", "1234.50", "2024-01-31", 'said "hi"\nand left'],
    ["2", "Renée €", "80331", "-0.25", "2023-12-01", ""],
    ["3", "O'Neil; Pat", "00501", "19.00", "2024-02-29", "=1+1"],
]
ROWS = [[int(record[0]), *record[1:5], record[5] or None] for record in RECORDS]
COLUMNS = [["ID", "INTEGER"], ["NAME", "VARCHAR(32672)"], ["ZIP_CODE", "VARCHAR(32672)"], ["PRICE", "DECIMAL(18,2)"],
           ["SOLD", "DATE"], ["NOTE", "VARCHAR(32672)"]]


def saved(header=HEADER, price=str, sold="%Y-%m-%d", **dialect):
    text = io.StringIO()
    records = [[*record[:3], price(record[3]), date.fromisoformat(record[4]).strftime(sold), record[5]]
               for record in RECORDS]
    csv.writer(text, lineterminator="\n", **dialect).writerows([header, *records])
    return text.getvalue()


def grouped(separator, mark):
    return lambda price: f"{float(price):,.2f}".translate({ord(","): separator, ord("."): mark})


CLEAN = saved()
SAVED_FORMS = {
    "clean": CLEAN,
    "UTF-8 with a mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16 with a mark": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Excel's Unicode text": saved(delimiter="\t").replace("\n", "\r\n").encode("utf-16"),
    "CR LF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line ending": CLEAN.rstrip("\n"),
    "semicolons": saved(delimiter=";"),
    "bars": saved(delimiter="|"),
    "a sep= line": "sep=;\n" + saved(delimiter=";"),
    "everything quoted": saved(quoting=csv.QUOTE_ALL),
    "decimal commas": saved(delimiter=";", price=grouped("", ",")),
    "quoted decimal commas": saved(price=grouped(".", ",")),
    "thousands commas": saved(price=grouped(",", ".")),
    "thousands spaces": saved(delimiter=";", price=grouped("\u202f", ",")),
    "negatives in brackets": CLEAN.replace("-0.25", "(0.25)"),
    "a trailing minus": CLEAN.replace("-0.25", "0.25-"),
    "blank rows": "\n" + CLEAN.replace("\n2,", "\n\n,,,,,\n2,") + " \n\n",
    "a title": "Sales\n" + CLEAN,
    "a title from a spreadsheet": "Sales;;;;;\n;;;;;\n" + saved(delimiter=";"),
    "a title with a comma": "Sales, 2024\n\n" + CLEAN,
    "other case and blanks in the header": saved(header=[" ID", "name ", "ZIP_CODE", "price", "SOLD", "note"]),
    "spaces after delimiters": CLEAN.replace(",8", ", 8").replace(',"M', ', "M').replace(",20", " , 20"),
    "day first": saved(sold="%d/%m/%Y"),
    "month first": saved(sold="%-m/%-d/%Y"),
    "dotted dates": saved(sold="%d.%m.%Y"),
    "slashed ISO dates": saved(sold="%Y/%m/%d"),
    "month names": saved(sold="%d-%b-%Y"),
    "long dates": saved(sold="%A, %B %-d, %Y"),
}


class ImportTest(ProgramTest):
    def load(self, content, *options, status=0):
        return self.paddock("import", "db", "t", self.write("in.csv", content), "-o", "durability=process", *options,
                            status=status)

    def take_rows(self):
        return self.rows("select * from t; drop table t")

    def columns(self):
        return [column[:2] for column in self.rows("describe t")]


class SavedForms(ImportTest):
    def test_each_form_creates_the_clean_files_table(self):
        for name, content in SAVED_FORMS.items():
            with self.subTest(name):
                self.sql("drop table if exists t")
                self.load(content)
                self.assertEqual((self.columns(), self.take_rows()), (COLUMNS, ROWS))

    def test_each_form_fills_an_existing_table(self):
        self.sql('create table t (note text, id int primary key, name varchar(20), "zipCode" char(5), '
                 "price decimal(8, 2), sold date, added int default 7)")
        for name, content in SAVED_FORMS.items():
            with self.subTest(name):
                self.load(content)
                rows = self.rows('select id, name, "zipCode", price, sold, note from t where added = 7; delete from t')
                self.assertEqual(rows, ROWS)

    def test_standard_input_serves_as_a_file(self):
        self.paddock("import", "db", "t", "-", stdin=SAVED_FORMS["Excel's Unicode text"])
        self.assertEqual(self.take_rows(), ROWS)

    def test_characters_survive_the_edges_of_read_buffers(self):
        values = ["😀é" * (number % 50) + "x" for number in range(4000)]
        for encoding in ["utf-8", "utf-16"]:
            self.load("".join(f"{value}\r\n" for value in ["a", *values]).encode(encoding))
            self.assertEqual(self.take_rows(), [[value] for value in values])

    def test_types_are_wide_enough_and_codes_stay_text(self):
        self.load("a,b,c,d,e,f,g,h,i\n"
                  "2147483648,99999999999999999999,1.5e-3,TRUE,2024-01-31T13:45:00Z,1:45 PM,+4930123456,12E3,1.2.10\n"
                  "1,1,2,false,2024-02-01,00:00:01,+4930123457,1,1.2.11\n")
        self.assertEqual([column[1] for column in self.columns()],
                         ["BIGINT", "DECIMAL(31,0)", "DOUBLE", "BOOLEAN", "TIMESTAMP", "TIME", *["VARCHAR(32672)"] * 3])
        self.assertEqual(self.take_rows()[0], [2147483648, 99999999999999999999, "0.0015", True,
                                               "2024-01-31 13:45:00.0", "13:45:00", "+4930123456", "12E3", "1.2.10"])

    def test_one_column_settles_the_reading_of_another(self):
        self.load("a;b;c;d\n1.234;0,5;01/02/2024;13/02/2024\n")
        self.assertEqual(self.take_rows(), [[1234, "0.5", "2024-02-01", "2024-02-13"]])

    def test_names_are_never_taken_for_sql(self):
        self.paddock("import", "db", 'x"; drop', self.write("in.csv", '"a"");",select\n1,2\n'))
        self.assertEqual(self.rows('select "A"");", "SELECT" from "X""; DROP"'), [[1, 2]])


class Refusals(ImportTest):
    def test_what_is_ambiguous_is_refused_with_its_line_and_the_flag_that_settles_it(self):
        for content, line, flags, rows in [
            ("a\nx\né\n".encode("cp1252"), 3, ["--encoding", "windows-1252"], [["x"], ["é"]]),
            ("a,b\n1,2024-01-01\n2,01/02/2024\n", 3, ["--date-order", "mdy"], [[1, "2024-01-01"], [2, "2024-01-02"]]),
            ("a,b\n1,31/12/49\n", 2, ["--first-year", "1950"], [[1, "2049-12-31"]]),
            ("a;b\nx;1.234\n", 2, ["--decimal", "comma"], [["x", 1234]]),
            ('a,b\nx,"1,234"\n', 2, ["--decimal", "point"], [["x", 1234]]),
            ("a,b;c\nx,y;z\n", 1, ["--delimiter", ";"], [["x,y", "z"]]),
            ("x,1\ny,2\n", 1, ["--no-header"], [["x", 1], ["y", 2]]),
            ("land,2024\nx,2\n", 1, ["--header"], [["x", 2]]),
            ("Sales, net\na,b,c\n1,2,3\n4,5,6\n", 2, ["--skip", "1"], [[1, 2, 3], [4, 5, 6]]),
            ("a,b\nx,1\ny,NA\n", 3, ["--null", "NA"], [["x", 1], ["y", None]]),
            ("a\n1\n2\n3\nTotal\n", 5, ["--text", "a"], [["1"], ["2"], ["3"], ["Total"]]),
            ("a;b\nx;1,5\ny;2,5\nz;3.5\n", 4, ["--text", "b"], [["x", "1,5"], ["y", "2,5"], ["z", "3.5"]]),
        ]:
            with self.subTest(content):
                self.assertRegex(self.load(content, status=1)[1], rf"^ERROR .*in.csv: line {line}\b.*{flags[0]}")
                self.load(content, *flags)
                self.assertEqual(self.take_rows(), rows)

    def test_a_bad_row_names_its_line_and_nothing_is_imported(self):
        self.sql("create table t (id int primary key, price decimal(4, 2), name varchar(3), sold date)")
        good = 'id,price,name,sold\n1,1.50,"a\nb",2024-01-01\n'
        for row, cause in [
            ("1,1,b,", "23505"),
            ("2,1.239,b,", "more decimals"),
            ("2.5,1,b,", "more decimals"),
            ("2,100,b,", "22003"),
            ("two,1,b,", "not a number"),
            ("2,1,long,", "22001"),
            ("2,1,b,2023-02-29", "not a day"),
            ("2,1,b,2024-01-01 12:00", "time of day"),
            ("2,1,b", "3 fields"),
            ("2,1,b,,extra", "5 fields"),
            ('2,1,"b,', "never closed"),
            ('2,1,"b"c,', "after the closing quote"),
        ]:
            with self.subTest(row):
                errors = self.load(good + row + "\n", status=1)[1]
                self.assertIn("line 4", errors)
                self.assertIn(cause, errors)
                self.assertEqual(self.rows("select * from t"), [])

    def test_a_failed_import_leaves_no_new_table(self):
        self.load("a,b\n1,2024-01-31\n2,2024-02-01\n3,2024-02-30\n", status=1)
        self.assertEqual(self.rows("show tables"), [])

    def test_files_that_hold_no_table_are_named_as_such(self):
        self.sql("create table t (a int)")
        for content, cause in [("", "no rows"), (b"PK\3\4\xff", "workbook"), ("b\n1\n", "matches no column")]:
            self.assertIn(cause, self.load(content, status=1)[1])


class Export(ImportTest):
    DEFINITION = "(n int, t text, d decimal(31, 9), f double, s timestamp, b varchar(4) for bit data, y boolean)"

    def test_what_is_exported_imports_unchanged(self):
        self.sql(f"""create table source {self.DEFINITION};
            insert into source values
            (1, '', -1234567890123456789012.123456789, 1.2345678901234567e-300, '0001-01-01 00:00:00.000000001',
             x'00ff', true),
            (2, ' a,"b";\r\n\t ', null, 1.234, null, x'', false),
            (3, null, 0, 1e22, '9999-12-31 23:59:59', null, null),
            (4, 'NULL', null, null, null, null, null)""")
        for options in [[], ["--delimiter", "tab"], ["--null", "NULL"]]:
            with self.subTest(options):
                self.sql(f"create table t {self.DEFINITION}")
                self.load(self.paddock("export", "db", "source", *options)[0], *options)
                self.assertEqual(self.take_rows(), self.rows("select * from source"))

    def test_formulas_stay_text_on_request(self):
        query = """select * from (values (cast('=1+1' as text), -1), (' @x', 2), ('a-b', 3)) v("+t", n)"""
        self.sql("values 1")
        self.assertEqual(self.paddock("export", "db", "--query", query)[0], '+t,N\n=1+1,-1\n" @x",2\na-b,3\n')
        self.assertEqual(self.paddock("export", "db", "--query", query, "--escape-formulas")[0],
                         "'+t,N\n'=1+1,-1\n' @x,2\na-b,3\n")
        self.assertEqual(self.paddock("export", "db", "--query", query, "--excel")[0],
                         "\ufeff'+t,N\r\n'=1+1,-1\r\n' @x,2\r\na-b,3\r\n")

    def test_a_failed_export_leaves_the_old_file(self):
        self.sql("create table t (a int); insert into t values 1, 0")
        self.write("out.csv", "old")
        self.paddock("export", "db", "--query", "select 1 / a from t", "out.csv", status=1)
        self.assertEqual([path.read_text() for path in self.directory.glob("out*")], ["old"])

    def test_export_changes_and_creates_nothing(self):
        self.assertIn("no database", self.paddock("export", "typo", "t", status=1)[1])
        self.assertFalse((self.directory / "typo").exists())
        self.sql("create table t (a int); insert into t values 1")
        self.paddock("export", "db", "--query", "delete from t", status=1)
        self.assertEqual(self.rows("select * from t"), [[1]])


if __name__ == "__main__":
    unittest.main()
