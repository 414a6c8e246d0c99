"""Send a brief from a file through AdCP's official Python client, and print the products and plans that a buyer gets."""

import argparse
import asyncio
import sys
from pathlib import Path

from adcp import ADCPClient, AgentConfig, GetProductsRequest, GetProductsResponse, Product, Protocol


def connect(url: str, protocol: str, token: str) -> ADCPClient:
    """Return a client of the seller at a base URL, over a2a or mcp."""
    address = url + "/mcp" if protocol == "mcp" else url
    return ADCPClient(AgentConfig(id="avails", agent_uri=address, protocol=Protocol(protocol), auth_token=token, timeout=120))


def print_product(product: Product) -> None:
    kinds = sorted({option.format_kind for option in product.format_options})
    print(f"Product {product.product_id}: {product.name} ({', '.join(kinds)})")
    if product.brief_relevance:
        print(f"    {product.brief_relevance}")


def print_answer(answer: GetProductsResponse) -> None:
    products, plans = answer.products or [], answer.proposals or []
    print(f"{len(products)} products, {len(plans)} plans\n")
    for product in products:
        print_product(product)
    for plan in plans:
        print(f"\nPlan {plan.proposal_id}: {plan.name}\n    {plan.description or ''}")
        for line in plan.allocations:
            print(f"    {line.allocation_percentage or 0:5.1f}%  {line.product_id}  {line.rationale or ''}")
    if answer.ext:
        print(f"\next: {answer.ext.model_dump_json()}")


async def send(arguments: argparse.Namespace) -> int:
    request = GetProductsRequest.model_validate({
        "buying_mode": "brief",
        "brief": arguments.file.read_text(encoding="utf-8"),
        "account": {"account_id": arguments.account} if arguments.account else None,
    })
    async with connect(arguments.url, arguments.protocol, arguments.token) as client:
        result = await client.get_products(request)
    if not result.success:
        print(f"The call failed: {result.error}", file=sys.stderr)
        return 1
    if result.data is None:
        print(f"The seller has no answer yet: {result.message}")
        return 0
    print(result.data.message or result.message or "")
    print_answer(result.data)
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="the brief, as UTF-8 text")
    parser.add_argument("--url", default="http://127.0.0.1:8080", help="the seller's base URL")
    parser.add_argument("--protocol", choices=["a2a", "mcp"], default="a2a")
    parser.add_argument("--token", default="demo-buyer")
    parser.add_argument("--account", help="an account id, for its own prices")
    return asyncio.run(send(parser.parse_args()))


if __name__ == "__main__":
    sys.exit(main())
