"""A buyer made only of AdCP's official Python client, which the Go tests drive.

Arguments: the seller's URL, a2a or mcp, a token, an account. Each line of input is
{"call", "input"}, and gets a line of JSON that holds what the client made of the answer.
"""

import asyncio
import json
import sys
import urllib.request
from typing import Any

import adcp
from adcp.feed_mirror import FeedMirror
from adcp.signing import StaticJwksResolver
from adcp.types import AccountReference, WholesaleFeedWebhook
from adcp.webhooks import WebhookVerifyOptions, verify_webhook_signature
from pydantic import BaseModel, TypeAdapter

from brief import connect

Document = dict[str, Any]

REQUESTS: dict[str, type[BaseModel]] = {
    "get_products": adcp.GetProductsRequest,
    "create_media_buy": adcp.CreateMediaBuyRequest,
    "get_media_buys": adcp.GetMediaBuysRequest,
}


class Buyer:
    def __init__(self, client: adcp.ADCPClient, url: str, account: str) -> None:
        self.client = client
        self.url = url
        self.mirror = FeedMirror(client, account=TypeAdapter(AccountReference).validate_python({"account_id": account}), page_limit=25)

    async def answer(self, call: str, given: Document) -> Document:
        match call:
            case "list_tools":
                return {"tools": await self.client.list_tools()}
            case "bootstrap":
                return self.held((await self.mirror.bootstrap("product")).products_unchanged)
            case "refresh":
                return self.held((await self.mirror.refresh("product")).products_unchanged)
            case "apply_webhook":
                await self.mirror.apply_webhook(self.verified(given))
                return self.held(False)
        result = await getattr(self.client, call)(REQUESTS[call].model_validate(given))
        data = result.data and result.data.model_dump(mode="json", exclude_none=True)
        return {"success": result.success, "error": result.error, "message": result.message, "data": data}

    def held(self, unchanged: bool) -> Document:
        products = [product.model_dump(mode="json", exclude_none=True) for _, product in sorted(self.mirror.products.items())]
        return {"unchanged": unchanged, "products": products}

    def verified(self, delivery: Document) -> WholesaleFeedWebhook:
        with urllib.request.urlopen(self.url + "/.well-known/jwks.json") as keys:
            options = WebhookVerifyOptions(jwks_resolver=StaticJwksResolver(json.load(keys)))
        body = delivery["body"].encode()
        verify_webhook_signature(method="POST", url=delivery["url"], headers=delivery["headers"], body=body, options=options)
        return WholesaleFeedWebhook.model_validate_json(body)


async def main(url: str, protocol: str, token: str, account: str) -> None:
    async with connect(url, protocol, token) as client:
        buyer = Buyer(client, url, account)
        while line := await asyncio.to_thread(sys.stdin.readline):
            command = json.loads(line)
            try:
                answer = await buyer.answer(command["call"], command["input"])
            except Exception as error:  # The test decides whether it was wanted.
                answer = {"exception": type(error).__name__, "error": str(error)}
            print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
