"""A Django request that reads and writes, served by several processes. Only DATABASES differs between the engines."""

import argparse
import functools
import importlib
import io
import json
import random
import time
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.db import connection, transaction
from django.db.models import Count, Sum

from contest import FORK, PATIENCE, POSTGRES_USER, Database, compare, expect, in_processes, parse_arguments

CUSTOMERS = 100
PRODUCTS = 100
EARLIER_ORDERS = 10  # of each customer, for one item each
STOCK = 1_000_000
PRICE = Decimal("2.50")
WARM_UP_REQUESTS = 20


def settings_for(database: Database) -> dict[str, Any]:
    if database.engine == "paddock":
        return {"ENGINE": "paddock.django", "NAME": database.path, "OPTIONS": {"durability": database.durability}}
    if database.engine == "sqlite":
        options = {"init_command": database.sqlite_pragmas, "transaction_mode": "IMMEDIATE", "timeout": PATIENCE}
        return {"ENGINE": "django.db.backends.sqlite3", "NAME": database.path, "OPTIONS": options}
    options = {"options": database.postgres_options, "server_side_binding": True, "prepare_threshold": 0}
    return {"ENGINE": "django.db.backends.postgresql", "HOST": database.path, "USER": POSTGRES_USER,
            "NAME": database.name, "OPTIONS": options}


def start_django(database: Database) -> Callable[..., Any]:
    """A process can do this once."""
    settings.configure(DATABASES={"default": {**settings_for(database), "CONN_MAX_AGE": None}},
                       INSTALLED_APPS=["storefront"], ROOT_URLCONF="storefront.urls", TIME_ZONE="UTC",
                       DEFAULT_AUTO_FIELD="django.db.models.BigAutoField", DEBUG_PROPAGATE_EXCEPTIONS=True)
    application: Callable[..., Any] = get_wsgi_application()
    return application


def fill(database: Database) -> None:
    start_django(database)
    models = importlib.import_module("storefront.models")
    call_command("migrate", run_syncdb=True, verbosity=0)
    with transaction.atomic():
        customers = models.Customer.objects.bulk_create(
            models.Customer(name=f"customer {number}", email=f"{number}@example.com")
            for number in range(1, CUSTOMERS + 1))
        products = models.Product.objects.bulk_create(
            models.Product(name=f"product {number}", price=PRICE, stock=STOCK) for number in range(1, PRODUCTS + 1))
        models.Order.objects.bulk_create(
            models.Order(customer=customer, product=products[number % PRODUCTS], quantity=1, total=PRICE)
            for number, customer in enumerate(customers * EARLIER_ORDERS))
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
    connection.close()


def buy(application: Callable[..., Any], draw: random.Random) -> int:
    """One request. Gives the quantity that it bought."""
    customer, product, quantity = draw.randint(1, CUSTOMERS), draw.randint(1, PRODUCTS), draw.randint(1, 5)
    request = {"REQUEST_METHOD": "POST", "PATH_INFO": f"/buy/{customer}/{product}/{quantity}",
               "wsgi.input": io.BytesIO()}
    response = application(request, lambda status, headers: expect("the status", status, "200 OK"))
    answer = json.loads(response.content)
    response.close()
    expect("the answer", (answer["customer"], len(answer["orders"])), (f"customer {customer}", EARLIER_ORDERS))
    return quantity


def serve(database: Database, seconds: float, start: Any, seed: int) -> tuple[list[int], float, float]:
    """The quantity of each request, and the times at which the measured ones began and finished."""
    application = start_django(database)
    draw = random.Random(seed)
    quantities = [buy(application, draw) for _ in range(WARM_UP_REQUESTS)]
    start.wait()
    began = time.monotonic()
    while time.monotonic() < began + seconds:
        quantities.append(buy(application, draw))
    finished = time.monotonic()
    connection.close()
    return quantities, began, finished


def read_totals(database: Database) -> dict[str, object]:
    start_django(database)
    models = importlib.import_module("storefront.models")
    totals: dict[str, object] = models.Order.objects.aggregate(orders=Count("*"), paid=Sum("total"))
    totals |= models.Product.objects.aggregate(stock=Sum("stock"))
    connection.close()
    return totals


def measure(arguments: argparse.Namespace, database: Database) -> float:
    importlib.import_module(settings_for(database)["ENGINE"] + ".base")  # once, and not in each fork
    in_processes([functools.partial(fill, database)])
    start = FORK.Barrier(arguments.workers, timeout=PATIENCE)
    served = in_processes([functools.partial(serve, database, arguments.seconds, start, seed)
                           for seed in range(arguments.workers)])
    bought = [quantity for quantities, _, _ in served for quantity in quantities]

    earlier = CUSTOMERS * EARLIER_ORDERS
    [totals] = in_processes([functools.partial(read_totals, database)])
    expect("the totals", totals, {"orders": earlier + len(bought), "paid": (earlier + sum(bought)) * PRICE,
                                  "stock": PRODUCTS * STOCK - sum(bought)})
    seconds = max(finished for _, _, finished in served) - min(began for _, began, _ in served)
    return float((len(bought) - arguments.workers * WARM_UP_REQUESTS) / seconds)


def main() -> int:
    arguments = parse_arguments(argparse.ArgumentParser(description=__doc__), workers=4)
    return compare(arguments, "requests", functools.partial(measure, arguments))


if __name__ == "__main__":
    raise SystemExit(main())
