"""The database of a shop with many tenants, laid out as the migrations of Django or Rails would."""

import datetime
import random
from collections.abc import Iterator

Row = tuple[int | str | None, ...]

TABLES = {
    "tenant": "id INTEGER PRIMARY KEY, name VARCHAR(30) NOT NULL",
    "customer": """id INTEGER PRIMARY KEY, tenant_id INT NOT NULL, email VARCHAR(60) NOT NULL,
        last_name VARCHAR(30) NOT NULL, first_name VARCHAR(30) NOT NULL, referrer_id INT,
        is_active SMALLINT NOT NULL""",
    "category": "id INTEGER PRIMARY KEY, name VARCHAR(30) NOT NULL UNIQUE",
    "product": """id INTEGER PRIMARY KEY, sku VARCHAR(20) NOT NULL UNIQUE, title VARCHAR(60) NOT NULL,
        cents INT NOT NULL""",
    "product_category": "id INTEGER PRIMARY KEY, product_id INT NOT NULL, category_id INT NOT NULL",
    "purchase": """id INTEGER PRIMARY KEY, tenant_id INT NOT NULL, customer_id INT NOT NULL, state VARCHAR(12) NOT NULL,
        created_at TIMESTAMP NOT NULL, cents INT NOT NULL, coupon VARCHAR(12), note VARCHAR(100)""",
    "line": "id INTEGER PRIMARY KEY, purchase_id INT NOT NULL, product_id INT NOT NULL, quantity INT NOT NULL",
    "attachment": "id INTEGER PRIMARY KEY, record_type VARCHAR(20) NOT NULL, record_id INT NOT NULL, name VARCHAR(40)",
    "job": """id INTEGER PRIMARY KEY, queue VARCHAR(12) NOT NULL, priority INT NOT NULL, run_at TIMESTAMP NOT NULL,
        locked_at TIMESTAMP, failed_at TIMESTAMP""",
}

INDEXES = [
    "UNIQUE INDEX customer_email ON customer (tenant_id, email)",
    "INDEX customer_name ON customer (last_name, first_name)",
    "INDEX customer_referrer ON customer (referrer_id)",
    "UNIQUE INDEX product_category_pair ON product_category (product_id, category_id)",
    "INDEX product_category_category ON product_category (category_id)",
    "INDEX purchase_tenant ON purchase (tenant_id, created_at)",
    "INDEX purchase_customer ON purchase (customer_id)",
    "INDEX purchase_state ON purchase (state)",
    "INDEX purchase_created ON purchase (created_at)",
    "INDEX purchase_coupon ON purchase (coupon)",
    "INDEX line_purchase ON line (purchase_id)",
    "INDEX line_product ON line (product_id)",
    "INDEX attachment_record ON attachment (record_type, record_id)",
    "INDEX job_priority ON job (priority, run_at)",
]

TENANTS = 200
CATEGORIES = 100


def moment(minutes: int) -> str:
    return str(datetime.datetime(2022, 1, 1) + datetime.timedelta(minutes=minutes))


def email_of(customer: int) -> str:
    return f"buyer{customer}@example.org"


def tenant_of(customer: int) -> int:
    """Tenant 1 has a third of the customers."""
    return 1 if customer % 3 == 0 else 1 + customer * 7 % TENANTS


class Shop:
    """Purchase n was made at minute n. The newest are still open, and the oldest were imported."""

    def __init__(self, purchases: int) -> None:
        self.purchases = purchases
        self.customers = purchases // 8
        self.products = purchases // 20
        self.random = random.Random(7)

    def word(self, letters: int) -> str:
        return "".join(self.random.choices("abcdefghijklmnopqrstuvwxyz", k=letters))

    def state_of(self, purchase: int) -> str:
        if purchase > self.purchases * 0.98:
            return "open"
        if purchase < self.purchases * 0.1:
            return "imported"
        return "refunded" if self.random.random() < 0.01 else "paid"

    def purchase_rows(self) -> Iterator[Row]:
        for key in range(1, self.purchases + 1):
            customer = self.random.randint(1, self.customers)
            coupon = f"SAVE{key % 500}" if key % 25 == 0 else None
            yield (key, tenant_of(customer), customer, self.state_of(key), moment(key),
                   self.random.randint(100, 50_000), coupon, self.word(8) * 8)

    def line_rows(self) -> Iterator[Row]:
        for key in range(1, 2 * self.purchases + 1):
            popular_product = int(self.products ** self.random.random())
            yield key, (key + 1) // 2, popular_product, self.random.randint(1, 5)

    def job_rows(self) -> Iterator[Row]:
        for key in range(1, self.purchases // 4 + 1):
            due = moment(4 * key)
            yield (key, self.random.choice(["mail", "mail", "export", "billing"]), self.random.randrange(3),
                   due, due if key % 10 == 0 else None, due if key % 7 == 0 else None)

    def rows(self) -> dict[str, list[Row]]:
        pick = self.random.randint
        return {
            "tenant": [(key, f"tenant {key}") for key in range(1, TENANTS + 1)],
            "customer": [(key, tenant_of(key), email_of(key), self.word(3), self.word(6),
                          pick(1, key) if key % 5 == 0 else None, int(key % 20 > 0))
                         for key in range(1, self.customers + 1)],
            "category": [(key, f"category {key}") for key in range(1, CATEGORIES + 1)],
            "product": [(key, f"SKU-{key:07}", f"{self.word(7)} {self.word(9)}", pick(100, 20_000))
                        for key in range(1, self.products + 1)],
            "product_category": [(key, (key + 1) // 2, pick(1, CATEGORIES // 2) * 2 - key % 2)
                                 for key in range(1, 2 * self.products + 1)],
            "purchase": list(self.purchase_rows()),
            "line": list(self.line_rows()),
            "attachment": [(key, self.random.choice(["Purchase", "Purchase", "Customer", "Product"]),
                            pick(1, self.products), self.word(12)) for key in range(1, self.purchases // 4 + 1)],
            "job": list(self.job_rows()),
        }
