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


class Doubts(ImportTest):
    def test_a_column_in_doubt_stays_text_and_its_note_names_the_option_that_types_it(self):
        for values, line, flags, typed in [
            (["2024-01-01", "01/02/2024"], 3, ["--date-order", "mdy"], ["2024-01-01", "2024-01-02"]),
            (["31/12/49"], 2, ["--first-year", "1950"], ["2049-12-31"]),
            (["24-Jan-31"], 2, ["--first-year", "1950", "--date-order", "ymd"], ["2024-01-31"]),
            (["1.234"], 2, ["--decimal", "comma"], [1234]),
            (["1,234"], 2, ["--decimal", "point"], [1234]),
            (["1", "NA"], 3, ["--null", "NA"], [1, None]),
            (["1", "NA", "-", "2"], 3, ["--null", "NA", "--null", "-"], [1, None, None, 2]),
            (["1", "2", "Total"], 4, ["--null", "Total"], [1, 2, None]),
            (["1", "2", "2024-01-31"], 4, ["--null", "2024-01-31"], [1, 2, None]),
            (["2024-01-31", "soon", "2024-02-01"], 3, ["--null", "soon"], ["2024-01-31", None, "2024-02-01"]),
            (["10:00", "11:00", "noon"], 4, ["--null", "noon"], ["10:00:00", "11:00:00", None]),
            (["true", "?", "false"], 3, ["--null", "?"], [True, None, False]),
            (["1.5e-3", "0.12345678901234567891"], 3, ["--round"], ["0.0015", "0.12345678901234568"]),
            (["0.5", "0." + "3" * 40], 3, ["--round"], ["0.5", "0.3333333333333333"]),
        ]:
            with self.subTest(values):
                content = "a;b\n" + "".join(f"x;{value}\n" for value in values)
                self.assertRegex(self.load(content)[1], rf"^NOTE: .*in.csv: line {line}: column B stays .*{flags[0]}")
                self.assertEqual([row[1] for row in self.take_rows()], values)
                self.assertEqual(self.load(content, *flags)[1], "")
                self.assertEqual([row[1] for row in self.take_rows()], typed)

    def test_a_column_that_no_reading_fits_stays_text(self):
        for values, line in [
            (["765629939811020802", "765629939811020803", "7.02608E+17"], 2),
            (["1.5e3", "9007199254740993"], 3),
            (["1.5", "1.0e999"], 3),
            (["1.5", "1.0e-999"], 3),
            (["1,5", "2,5", "3.5"], 4),
            (["2024-01-31", "2024-02-01", "2024-02-30"], 4),
            (["13/01/2024", "14/01/2024", "01/15/2024"], 4),
            (["80331", "01067"], 3),
        ]:
            with self.subTest(values):
                errors = self.load("a;b\n" + "".join(f"x;{value}\n" for value in values))[1]
                self.assertIn(f"line {line}: column B stays text: '{values[line - 2]}'", errors)
                self.assertEqual([row[1] for row in self.take_rows()], values)

    def test_doubles_written_with_all_their_digits_are_typed(self):
        values = [0.1, 1 / 3, 2.0 ** -44, 2.0 ** -24, 5e-324, 1.7976931348623157e308, -0.0]
        for spell in [repr, "{:.18e}".format, "{:.17g}".format]:
            self.assertEqual(self.load("a\n" + "".join(spell(value) + "\n" for value in values))[1], "")
            self.assertEqual([float(row[0]) for row in self.take_rows()], values)

    def test_an_existing_column_takes_a_value_whole_or_not_at_all(self):
        for column_type, value, kept in [
            ("bigint", "7.65629939811020802E+17", 765629939811020802),
            ("decimal(31, 25)", "-1.2345678901234567891e-3", "-0.0012345678901234567891000"),
            ("decimal(5, 2)", "1.2345e2", "123.45"),
            ("real", "0.1", "0.1"),
            ("real", "3.14159265358", None),
            ("real", "16777217", None),
            ("real", "1e39", None),
            ("double", "765629939811020802", None),
            ("double", "1e-999", None),
            ("varchar(3)", '"éé "', "éé "),
            ("varchar(3)", '"ab  "', None),
            ("date", "31/12/49", None),
            ("date", "01/02/2024", None),
            ("int", "NA", None),
        ]:
            with self.subTest((column_type, value)):
                self.sql(f"drop table if exists t; create table t (a int, b {column_type})")
                errors = self.load(f"a,b\n1,{value}\n", status=0 if kept else 1)[1]
                self.assertRegex(errors, "^$" if kept else "^ERROR 22.*line 2: .* in column B")
                self.assertEqual(self.take_rows(), [[1, kept]] if kept else [])

    def test_every_null_spelling_counts_in_text_too(self):
        flags = ["--null", "NA", "--null", "-"]
        for more in [[], ["--keep-spaces"]]:
            self.load('a\nNA\n-\n"NA"\n', *flags, *more)
            self.assertEqual(self.take_rows(), [[None], [None], ["NA"]])
        self.load('"a"\n"NA"\n"-"\n"x"\n', *flags)
        self.assertEqual(self.take_rows(), [[None], [None], ["x"]])

    def test_an_option_of_one_value_says_when_it_is_replaced(self):
        errors = self.load("a;b\nx;y\n", "-d", ",", "-d", ";", "--text", "a", "--text", "b")[1]
        self.assertEqual(errors, "NOTE: --delimiter takes one value, so ';' replaces ','\n")
        self.assertEqual(self.take_rows(), [["x", "y"]])


class Headings(ImportTest):
    def test_long_blank_and_repeated_headings_get_names_that_a_second_import_finds(self):
        long = "é" * 130
        content = f",a,A,a 2,column1,{long}x,{long}y,,\n1,2,3,4,5,6,7,8,\n"
        errors = self.load(content)[1]
        self.assertEqual([column[0] for column in self.columns()],
                         ["COLUMN1_2", "A", "A_3", "A_2", "COLUMN1", "É" * 128, "É" * 126 + "_2", "COLUMN8"])
        self.assertIn("line 1: field 3 repeats an earlier heading; its column is A_3", errors)
        self.load(content)
        self.assertEqual(self.take_rows(), [[1, 2, 3, 4, 5, 6, 7, 8]] * 2)

    def test_two_fields_never_fill_one_column(self):
        self.sql("create table t (a int)")
        self.assertIn("fields 1 and 2 are both named A", self.load("a,a\n1,2\n", status=1)[1])


class Refusals(ImportTest):
    def test_an_ambiguous_layout_is_refused_with_its_line_and_the_flag_that_settles_it(self):
        for content, line, flags, rows in [
            ("a\nx\né\n".encode("cp1252"), 3, ["--encoding", "windows-1252"], [["x"], ["é"]]),
            ("a,b;c\nx,y;z\n", 1, ["--delimiter", ";"], [["x,y", "z"]]),
            ("x,1\ny,2\n", 1, ["--no-header"], [["x", 1], ["y", 2]]),
            ("land,2024\nx,2\n", 1, ["--header"], [["x", 2]]),
            ("Sales, net\na,b,c\n1,2,3\n4,5,6\n", 2, ["--skip", "1"], [[1, 2, 3], [4, 5, 6]]),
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
        self.load("a,b\n1,2024-01-31\n2,2024-02-01\n3\n", status=1)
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
