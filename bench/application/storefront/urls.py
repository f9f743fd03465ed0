from django.db import transaction
from django.http import HttpRequest, JsonResponse
from django.urls import path

from .models import Customer, Order, Product

ORDERS_SHOWN = 10


def buy(request: HttpRequest, customer_id: int, product_id: int, quantity: int) -> JsonResponse:
    """Takes from the stock, places an order, and answers with the customer's latest orders."""
    customer = Customer.objects.get(pk=customer_id)
    with transaction.atomic():
        product = Product.objects.select_for_update().get(pk=product_id)
        product.stock -= quantity
        product.save(update_fields=["stock"])
        Order.objects.create(customer=customer, product=product, quantity=quantity, total=product.price * quantity)

    latest = customer.order_set.select_related("product").order_by("-id")[:ORDERS_SHOWN]
    orders = [{"product": order.product.name, "total": order.total, "placed": order.placed} for order in latest]
    return JsonResponse({"customer": customer.name, "orders": orders})


urlpatterns = [path("buy/<int:customer_id>/<int:product_id>/<int:quantity>", buy)]
