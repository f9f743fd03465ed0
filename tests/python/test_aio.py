"""paddock.aio. A call that blocked the loop would hang these tests, since the loop is what ends each wait."""

import asyncio
import importlib
import itertools
import unittest

from base import PATIENCE, DatabaseTest, paddock, value

aio = importlib.import_module("paddock.aio")


class DerbyTest(DatabaseTest, unittest.IsolatedAsyncioTestCase):
    dialect = "derby"

    async def asyncSetUp(self):
        asyncio.get_running_loop().slow_callback_duration = PATIENCE
        self.other = self.connect(autocommit=True, dialect=self.dialect)
        self.other.executescript("CREATE TABLE t (n INT); INSERT INTO t VALUES (0)")
        self.db = await aio.connect(self.path, autocommit=True, **self.options)
        self.addAsyncCleanup(self.db.close)

    async def blocked_update(self):
        self.other.executescript("BEGIN; UPDATE t SET n = 1")
        task = asyncio.create_task(self.db.execute("UPDATE t SET n = n + 10"))
        while not value(self.other, "SELECT COUNT(*) FROM syscs_diag.connections WHERE state = 'WAITING'"):
            await asyncio.sleep(0)
        return task

    async def test_rows_come_in_order_however_they_are_fetched(self):
        await self.db.executemany("INSERT INTO t VALUES (:n)", ({"n": n} for n in range(1, 600)))
        async with self.db.execute("SELECT n FROM t ORDER BY n") as cursor:
            rows = [await cursor.fetchone(), await anext(cursor), *await cursor.fetchmany(300)]
            rows += [row async for row in cursor]
            self.assertEqual((len(cursor.description), await cursor.fetchall()), (1, []))
        self.assertEqual(rows, [(n,) for n in range(600)])

    async def test_blocks_commit_roll_back_and_close(self):
        async with aio.connect(self.path, **self.options) as db:
            async with db:
                await db.execute("UPDATE t SET n = 1")
                self.assertTrue(db.in_transaction)
            with self.raises(paddock.DataError, "22012"):
                async with db:
                    await db.execute("UPDATE t SET n = 2")
                    await db.execute("UPDATE t SET n = n / 0")
            self.assertEqual(await db.run(value, "SELECT n FROM t"), 1)
        with self.raises(paddock.InterfaceError, "08003"):
            await db.commit()

    async def test_cancelling_a_task_cancels_its_statement(self):
        task = await self.blocked_update()
        task.cancel()
        with self.assertRaises(asyncio.CancelledError):
            await task
        self.other.commit()
        self.assertEqual(await self.db.run(value, "SELECT n FROM t"), 1)

    async def test_cancelling_a_queued_task_spares_the_running_one(self):
        running = await self.blocked_update()
        with self.assertRaises(asyncio.TimeoutError):
            await asyncio.wait_for(self.db.execute("DELETE FROM t"), 0.01)
        self.other.commit()
        await running
        self.assertEqual(value(self.other, "SELECT n FROM t"), 11)

    async def test_cancelling_ends_executemany(self):
        with self.assertRaises(asyncio.TimeoutError):
            await asyncio.wait_for(self.db.executemany("UPDATE t SET n = ?", itertools.repeat((1,))), 0.02)

    async def test_the_connection_works_while_a_task_listens(self):
        await self.db.execute("LISTEN jobs")
        self.assertIsNone(await self.db.wait_for_notification(0.01))
        listener = asyncio.ensure_future(anext(self.db.notifications()))
        await self.db.execute("DELETE FROM t")
        self.other.execute("NOTIFY jobs, 'mail'")
        self.assertEqual((await asyncio.wait_for(listener, PATIENCE)).payload, "mail")

    async def test_waiting_notifications_let_other_tasks_run(self):
        await self.db.execute("LISTEN jobs")
        self.other.execute("NOTIFY jobs")
        other_task = asyncio.create_task(asyncio.Event().wait())
        other_task.cancel()
        self.assertEqual((await self.db.wait_for_notification(0)).channel, "jobs")
        self.assertTrue(other_task.done())

    async def test_closing_ends_a_wait(self):
        listener = asyncio.create_task(self.db.wait_for_notification())
        await self.db.execute("DELETE FROM t")
        await self.db.close()
        with self.raises(paddock.InterfaceError, "08003"):
            await asyncio.wait_for(listener, PATIENCE)


class PostgresTest(DerbyTest):
    dialect = "postgres"


if __name__ == "__main__":
    unittest.main()
