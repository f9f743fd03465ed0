"""Statements in the forms that Django, Rails and SQLAlchemy generate, each under the call that gives it."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from shop import CATEGORIES, TENANTS, Shop, email_of, moment, tenant_of

Values = tuple[int | str, ...]


class Draw:
    """Parameters, the same for every engine."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.random = random.Random(11)

    def among(self, count: int) -> int:
        return self.random.randint(1, count)

    def customer(self) -> int:
        return self.among(self.shop.customers)

    def purchase(self) -> int:
        return self.among(self.shop.purchases)

    def product(self) -> int:
        return self.among(self.shop.products)

    def tenant(self) -> int:
        return 1 if self.among(3) == 1 else self.among(TENANTS)

    def state(self) -> str:
        return self.random.choice(["open", "imported", "refunded", "paid", "disputed"])

    def login(self) -> Values:
        customer = self.customer()
        return tenant_of(customer), email_of(customer)

    def period(self, minutes: int) -> Values:
        start = self.purchase()
        return moment(start), moment(start + minutes)

    def position(self) -> Values:
        purchase = self.purchase()
        return moment(purchase), moment(purchase), purchase


@dataclass(frozen=True)
class Shape:
    sql: str
    draw: Callable[[Draw], Values] = lambda draw: ()
    is_ordered: bool = True


def marks(count: int) -> str:
    return ", ".join("?" * count)


DJANGO = {
    # Purchase.objects.select_related("customer__tenant").order_by("-created_at", "-pk")[:100]
    "admin_list": Shape("""
        SELECT purchase.id, purchase.state, purchase.cents, customer.email, tenant.name FROM purchase
        INNER JOIN customer ON (purchase.customer_id = customer.id)
        INNER JOIN tenant ON (customer.tenant_id = tenant.id)
        ORDER BY purchase.created_at DESC, purchase.id DESC LIMIT 100"""),
    # .filter(state=...).order_by("-pk")[:25]
    "admin_filter": Shape("""
        SELECT purchase.id, purchase.cents FROM purchase WHERE purchase.state = ? ORDER BY purchase.id DESC LIMIT 25""",
                          lambda draw: (draw.state(),)),
    # .values_list("state").distinct().order_by("state")
    "admin_choices": Shape("SELECT DISTINCT purchase.state FROM purchase ORDER BY purchase.state ASC"),
    # .filter(tenant=...).aggregate(earliest=Min("created_at"), latest=Max("created_at"))
    "date_hierarchy": Shape("""
        SELECT MIN(purchase.created_at) AS earliest, MAX(purchase.created_at) AS latest FROM purchase
        WHERE purchase.tenant_id = ?""", lambda draw: (draw.tenant(),)),
    # Product.objects.filter(categories__name=...).distinct().order_by("sku")[:20]
    "many_to_many_page": Shape("""
        SELECT DISTINCT product.id, product.sku, product.title FROM product
        INNER JOIN product_category ON (product.id = product_category.product_id)
        INNER JOIN category ON (product_category.category_id = category.id)
        WHERE category.name = ? ORDER BY product.sku ASC LIMIT 20""",
                               lambda draw: (f"category {draw.among(CATEGORIES)}",)),
    # .prefetch_related("categories")
    "prefetch": Shape(f"""
        SELECT product_category.product_id, category.id, category.name FROM category
        INNER JOIN product_category ON (category.id = product_category.category_id)
        WHERE product_category.product_id IN ({marks(50)})""",
                      lambda draw: tuple(draw.product() for _ in range(50)), False),
    # Customer.objects.annotate(Count("purchase")).order_by("last_name", "first_name", "pk")[:20]
    "annotate_count": Shape("""
        SELECT customer.id, customer.last_name, customer.first_name, COUNT(purchase.id) FROM customer
        LEFT OUTER JOIN purchase ON (customer.id = purchase.customer_id)
        GROUP BY customer.id, customer.last_name, customer.first_name
        ORDER BY customer.last_name ASC, customer.first_name ASC, customer.id ASC LIMIT 20"""),
    # .annotate(latest=Subquery(purchases.order_by("-created_at").values("cents")[:1]))
    "annotate_latest": Shape("""
        SELECT customer.id, (SELECT U0.cents FROM purchase U0 WHERE U0.customer_id = customer.id
                             ORDER BY U0.created_at DESC LIMIT 1)
        FROM customer WHERE customer.tenant_id = ?
        ORDER BY customer.email ASC LIMIT 50""", lambda draw: (draw.tenant(),)),
    # .exclude(purchase__state="refunded")
    "exclude_related": Shape("""
        SELECT customer.id FROM customer WHERE (customer.tenant_id = ? AND NOT (EXISTS (
            SELECT 1 AS a FROM purchase U1 WHERE (U1.state = ? AND U1.customer_id = customer.id) LIMIT 1)))
        ORDER BY customer.id ASC LIMIT 30""", lambda draw: (draw.tenant(), draw.state())),
    # Customer.objects.filter(last_name__startswith=...)[:10]
    "autocomplete": Shape("""
        SELECT customer.id, customer.last_name FROM customer WHERE customer.last_name LIKE ? ESCAPE '\\'
        ORDER BY customer.last_name ASC, customer.first_name ASC, customer.id ASC LIMIT 10""",
                          lambda draw: (draw.random.choice(["k%", "ma%", "zq%"]),)),
    # Purchase.objects.filter(Q(coupon=...) | Q(customer__referrer=...))
    "or_across_join": Shape("""
        SELECT purchase.id FROM purchase INNER JOIN customer ON (purchase.customer_id = customer.id)
        WHERE (purchase.coupon = ? OR customer.referrer_id = ?)""", lambda draw: ("SAVE25", draw.customer()), False),
}

RAILS = {
    # validates :email, uniqueness: {scope: :tenant_id}
    "uniqueness": Shape("""
        SELECT 1 AS one FROM customer WHERE customer.tenant_id = ? AND customer.email = ?
        AND customer.id <> ? LIMIT ?""", lambda draw: (*draw.login(), 0, 1)),
    # Customer.find_by(email: ...), whose index starts with the tenant
    "find_by_second_column": Shape("""
        SELECT customer.id, customer.last_name FROM customer WHERE customer.email = ? LIMIT ?""",
                                   lambda draw: (email_of(draw.customer()), 1)),
    # tenant.purchases.last
    "association_last": Shape("""
        SELECT purchase.id, purchase.cents FROM purchase WHERE purchase.tenant_id = ?
        ORDER BY purchase.id DESC LIMIT ?""", lambda draw: (draw.tenant(), 1)),
    # Purchase.where(state: ...).find_each
    "find_each": Shape("""
        SELECT purchase.id, purchase.cents FROM purchase WHERE purchase.state = ? AND purchase.id > ?
        ORDER BY purchase.id ASC LIMIT ?""", lambda draw: (draw.state(), draw.purchase(), 1000)),
    # .includes(:attachments), polymorphic
    "preload_polymorphic": Shape(f"""
        SELECT attachment.id, attachment.name FROM attachment
        WHERE attachment.record_type = ? AND attachment.record_id IN ({marks(25)})""",
                                 lambda draw: ("Purchase", *(draw.product() for _ in range(25))), False),
    # customer.products, through purchases and lines
    "has_many_through": Shape("""
        SELECT DISTINCT product.id, product.title FROM product INNER JOIN line ON product.id = line.product_id
        INNER JOIN purchase ON line.purchase_id = purchase.id WHERE purchase.customer_id = ?
        ORDER BY product.id ASC LIMIT ?""", lambda draw: (draw.customer(), 10)),
    # Product.where.missing(:lines).limit(20)
    "where_missing": Shape("""
        SELECT product.id FROM product LEFT OUTER JOIN line ON line.product_id = product.id WHERE line.id IS NULL
        ORDER BY product.id DESC LIMIT ?""", lambda draw: (20,)),
    # Purchase.where(created_at: ...).group(:state).sum(:cents)
    "group_sum": Shape("""
        SELECT SUM(CAST(purchase.cents AS BIGINT)) AS sum_cents, purchase.state FROM purchase
        WHERE purchase.created_at BETWEEN ? AND ? GROUP BY purchase.state""", lambda draw: draw.period(1440), False),
    # Delayed::Job.reserve
    "reserve_job": Shape("""
        SELECT job.id FROM job WHERE (run_at <= ? AND (locked_at IS NULL OR locked_at < ?) AND failed_at IS NULL)
        AND job.queue IN (?, ?) ORDER BY priority ASC, run_at ASC LIMIT ?""",
                         lambda draw: (*draw.period(0), "mail", "export", 5)),
    # Purchase.where(tenant: tenants).order(created_at: :desc).page(3)
    "page_of_several": Shape(f"""
        SELECT purchase.id, purchase.state FROM purchase WHERE purchase.tenant_id IN ({marks(5)})
        ORDER BY purchase.created_at DESC LIMIT ? OFFSET ?""",
                             lambda draw: (*(draw.among(TENANTS) for _ in range(5)), 25, 50)),
}

SQLALCHEMY = {
    # query.count()
    "count_wrapped": Shape("""
        SELECT count(*) AS count_1 FROM (SELECT purchase.id AS purchase_id, purchase.state AS purchase_state,
        purchase.note AS purchase_note FROM purchase) AS anon_1"""),
    # the same with joinedload(Purchase.customer) and a filter
    "count_with_outer_join": Shape("""
        SELECT count(*) AS count_1 FROM (SELECT purchase.id AS purchase_id, customer_1.email AS customer_1_email
        FROM purchase LEFT OUTER JOIN customer AS customer_1 ON customer_1.id = purchase.customer_id
        WHERE purchase.tenant_id = ?) AS anon_1""", lambda draw: (draw.tenant(),)),
    # .options(joinedload(Purchase.lines)).order_by(...).limit(20)
    "joinedload_page": Shape("""
        SELECT anon_1.purchase_id, line_1.id, line_1.quantity FROM (
            SELECT purchase.id AS purchase_id, purchase.created_at AS purchase_created_at FROM purchase
            WHERE purchase.tenant_id = ? ORDER BY purchase.created_at DESC LIMIT ? OFFSET ?) AS anon_1
        LEFT OUTER JOIN line AS line_1 ON anon_1.purchase_id = line_1.purchase_id
        ORDER BY anon_1.purchase_created_at DESC, line_1.id""", lambda draw: (draw.tenant(), 20, 0)),
    # .options(joinedload(Product.categories)), whose secondary table is joined inside
    "joinedload_nested": Shape("""
        SELECT product.id, category_1.name FROM product LEFT OUTER JOIN (product_category AS product_category_1
        JOIN category AS category_1 ON category_1.id = product_category_1.category_id)
        ON product.id = product_category_1.product_id WHERE product.sku = ?""",
                               lambda draw: (f"SKU-{draw.product():07}",), False),
    # Purchase.lines.any(Line.product_id == ...)
    "relationship_any": Shape("""
        SELECT purchase.id FROM purchase WHERE EXISTS (SELECT 1 FROM line
        WHERE purchase.id = line.purchase_id AND line.product_id = ?) ORDER BY purchase.id DESC LIMIT ?""",
                              lambda draw: (draw.product(), 20)),
    # a join to a grouped subquery, for the latest purchase of some customers
    "latest_per_group": Shape(f"""
        SELECT customer.email, anon_1.latest FROM customer JOIN (
            SELECT purchase.customer_id AS customer_id, max(purchase.id) AS latest FROM purchase
            GROUP BY purchase.customer_id) AS anon_1 ON anon_1.customer_id = customer.id
        WHERE customer.id IN ({marks(10)})""", lambda draw: tuple(draw.customer() for _ in range(10)), False),
    # func.row_number().over(partition_by=...) in a subquery, filtered outside
    "window_of_one_partition": Shape("""
        SELECT anon_1.id FROM (SELECT purchase.id AS id, purchase.customer_id AS customer_id,
            row_number() OVER (PARTITION BY purchase.customer_id ORDER BY purchase.created_at DESC) AS place
            FROM purchase) AS anon_1
        WHERE anon_1.customer_id = ? AND anon_1.place <= ?""", lambda draw: (draw.customer(), 3), False),
    # a keyset page within a tenant
    "keyset_page": Shape("""
        SELECT purchase.id FROM purchase WHERE purchase.tenant_id = ? AND (purchase.created_at > ?
        OR purchase.created_at = ? AND purchase.id > ?) ORDER BY purchase.created_at, purchase.id LIMIT ?""",
                         lambda draw: (draw.tenant(), *draw.position(), 20)),
    # union(...) as a subquery, ordered and limited
    "union_page": Shape("""
        SELECT anon_1.id FROM (SELECT purchase.id AS id FROM purchase WHERE purchase.state = ?
        UNION SELECT purchase.id AS id FROM purchase WHERE purchase.coupon IS NOT NULL) AS anon_1
        ORDER BY anon_1.id DESC LIMIT ?""", lambda draw: (draw.state(), 20)),
}

SHAPES = DJANGO | RAILS | SQLALCHEMY
