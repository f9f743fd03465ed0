"""The recipe for connections in docs/python.md, run as it is printed there."""

import os
import re
import threading
import unittest

from base import PATIENCE, ROOT, DatabaseTest


class Recipe(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        self.path = self.folder / "shop.db"
        self.db = self.connect(autocommit=True, lock_timeout=PATIENCE * 1000)
        self.db.execute("CREATE TABLE item (name VARCHAR(40) PRIMARY KEY)")

        examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
        [recipe] = [example for example in examples if "def database" in example]
        names = {}
        exec(recipe, names)
        self.addCleanup(names.clear)
        self.database, self.add_item = names["database"], names["add_item"]

    def in_thread(self, work):
        thread = threading.Thread(target=work)
        thread.start()
        thread.join()

    def items(self):
        return [name for name, in self.db.execute("SELECT name FROM item ORDER BY name")]

    def test_a_new_thread_does_not_commit_a_dead_threads_work(self):
        for number in range(10):
            self.in_thread(lambda: self.database().execute("INSERT INTO item VALUES ?", (f"abandoned {number}",)))
            self.in_thread(lambda: self.add_item(str(number)))
        self.assertEqual(self.items(), [str(number) for number in range(10)])

    def test_a_dead_threads_locks_are_released(self):
        self.in_thread(lambda: self.database().execute("INSERT INTO item VALUES 'tea'"))
        self.db.execute("INSERT INTO item VALUES 'tea'")
        self.assertEqual(self.items(), ["tea"])

    def test_a_forked_child_gets_a_connection_of_its_own(self):
        self.database().execute("INSERT INTO item VALUES 'parent'")
        child = os.fork()
        if child == 0:
            try:
                self.add_item("child")
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        self.assertEqual(self.items(), ["child"])
        self.database().commit()
        self.assertEqual(self.items(), ["child", "parent"])


if __name__ == "__main__":
    unittest.main()
