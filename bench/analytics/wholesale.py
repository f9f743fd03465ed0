"""The database of a wholesaler, with the proportions of TPC-H: at scale 1 it has about six million order lines."""

import datetime
import random
from collections.abc import Iterator

Row = tuple[int | str, ...]

TABLES = {
    "zone": "id INTEGER PRIMARY KEY, name VARCHAR(12)",
    "country": "id INTEGER PRIMARY KEY, zone_id INT, name VARCHAR(16)",
    "vendor": "id INTEGER PRIMARY KEY, country_id INT, name VARCHAR(20), balance DECIMAL(11,2), remark VARCHAR(90)",
    "client": """id INTEGER PRIMARY KEY, country_id INT, name VARCHAR(20), trade VARCHAR(12), postcode VARCHAR(8),
        balance DECIMAL(11,2), remark VARCHAR(90)""",
    "article": """id INTEGER PRIMARY KEY, title VARCHAR(60), maker VARCHAR(10), material VARCHAR(30), weight INT,
        packing VARCHAR(12)""",
    "offer": "article_id INT, vendor_id INT, stock INT, cost DECIMAL(11,2), PRIMARY KEY (article_id, vendor_id)",
    "purchase": """id INTEGER PRIMARY KEY, client_id INT, placed DATE, urgency VARCHAR(10), state CHAR(1),
        remark VARCHAR(90)""",
    "line": """purchase_id INT, place INT, article_id INT, vendor_id INT, units DECIMAL(11,2), price DECIMAL(11,2),
        rebate DECIMAL(11,2), duty DECIMAL(11,2), outcome CHAR(1), promised DATE, sent DATE, arrived DATE,
        carrier VARCHAR(10), remark VARCHAR(45), PRIMARY KEY (purchase_id, place)""",
}

INDEXES = {
    "vendor_country": "vendor (country_id)",
    "client_country": "client (country_id)",
    "offer_vendor": "offer (vendor_id)",
    "purchase_client": "purchase (client_id)",
    "line_offer": "line (article_id, vendor_id)",
    "line_vendor": "line (vendor_id)",
}

ZONES = ["north", "east", "south", "west", "islands"]
COUNTRY_COUNT = 25
OFFERS_PER_ARTICLE = 4
FIRST_DAY = datetime.date(2015, 1, 1)
ORDERING_DAYS = 7 * 365
CLOSING_DAY = ORDERING_DAYS // 2
DAYS = [str(FIRST_DAY + datetime.timedelta(days)) for days in range(ORDERING_DAYS + 200)]

TRADES = ["builder", "grocer", "garage", "school", "hotel"]
URGENCIES = ["rush", "high", "normal", "low", "none"]
CARRIERS = ["barge", "courier", "drone", "lorry", "plane", "post", "train"]
FINISHES = ["raw", "matt", "glazed", "coated", "etched", "sample"]
SUBSTANCES = ["oak", "zinc", "glass", "wool", "clay"]
GRADES = ["grade A", "grade B", "grade C", "grade D", "grade E"]
PACKINGS = [f"{size} {kind}" for size in ("tiny", "small", "plain", "large", "bulk")
            for kind in ("bale", "box", "crate", "drum", "jar", "reel", "sack", "tube")]
NOUNS = ["anchor", "bracket"] + [f"item{number}" for number in range(88)]
WORDS = ["late", "refund", "call", "before", "leave", "gate", "invoice", "fragile"] + [f"note{n}" for n in range(32)]


def money(cents: int) -> str:
    return f"{'-' if cents < 0 else ''}{abs(cents) // 100}.{abs(cents) % 100:02}"


class Wholesaler:
    """The same rows for the same scale. Money and dates are text, which every engine converts."""

    def __init__(self, scale: float) -> None:
        self.random = random.Random(1)
        self.vendors = max(100, int(10_000 * scale))
        self.clients = int(150_000 * scale)
        self.articles = int(200_000 * scale)
        self.purchases = 10 * self.clients

    def remark(self, words: int) -> str:
        return " ".join(self.random.choices(WORDS, k=words))

    def balance(self) -> str:
        return money(self.random.randrange(-100_000, 1_000_000))

    def vendor_of(self, article: int, offer: int) -> int:
        return (article * 7 + offer * (self.vendors // OFFERS_PER_ARTICLE - 1)) % self.vendors

    def vendor(self, key: int) -> Row:
        return key, key % COUNTRY_COUNT, f"vendor {key}", self.balance(), self.remark(10)

    def client(self, key: int) -> Row:
        postcode = str(self.random.randrange(100_000, 350_000))
        return (key, self.random.randrange(COUNTRY_COUNT), f"client {key}", self.random.choice(TRADES), postcode,
                self.balance(), self.remark(10))

    def article(self, key: int) -> Row:
        choose = self.random.choice
        return (key, " ".join(self.random.sample(NOUNS, 5)), f"maker {self.random.randrange(25)}",
                f"{choose(FINISHES)} {choose(GRADES)} {choose(SUBSTANCES)}", self.random.randint(1, 50),
                choose(PACKINGS))

    def offers(self, article: int) -> Iterator[Row]:
        for offer in range(OFFERS_PER_ARTICLE):
            yield (article, self.vendor_of(article, offer), self.random.randint(1, 9999),
                   money(self.random.randint(100, 100_000)))

    def line(self, purchase: int, place: int, placed: int) -> Row:
        below = self.random.randrange
        article, units = below(self.articles), 1 + below(50)
        sent = placed + 1 + below(120)
        arrived = sent + 1 + below(30)
        outcome = "P" if arrived > CLOSING_DAY else self.random.choice("KR")  # pending, kept or returned
        return (purchase, place, article, self.vendor_of(article, below(OFFERS_PER_ARTICLE)), units,
                money(units * (90_000 + article * 37 % 110_000)), money(below(11)), money(below(9)), outcome,
                DAYS[placed + 30 + below(60)], DAYS[sent], DAYS[arrived], self.random.choice(CARRIERS), self.remark(4))

    def rows(self) -> dict[str, list[Row]]:
        purchases: list[Row] = []
        lines: list[Row] = []
        for key in range(self.purchases):
            placed = self.random.randrange(ORDERING_DAYS)
            client = self.random.randrange(self.clients * 2 // 3)  # a third never buy
            state = "C" if placed < CLOSING_DAY else "O"
            purchases.append((key, client, DAYS[placed], self.random.choice(URGENCIES), state, self.remark(8)))
            lines += [self.line(key, place, placed) for place in range(self.random.randint(1, 7))]
        return {
            "zone": list(enumerate(ZONES)),
            "country": [(key, key % len(ZONES), f"country {key}") for key in range(COUNTRY_COUNT)],
            "vendor": [self.vendor(key) for key in range(self.vendors)],
            "client": [self.client(key) for key in range(self.clients)],
            "article": [self.article(key) for key in range(self.articles)],
            "offer": [offer for key in range(self.articles) for offer in self.offers(key)],
            "purchase": purchases,
            "line": lines,
        }
