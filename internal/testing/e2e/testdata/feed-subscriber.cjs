// A subscriber made only of the official SDK. POSTs go through its verifier to its
// mirror, and a GET tells what that mirror holds.
// Arguments: the SDK's folder, the seller's URL, a token, an account, the address to listen on.
const http = require('node:http');
const { createRequire } = require('node:module');
const path = require('node:path');
const { text } = require('node:stream/consumers');

/** @type {string[]} */
const [folder, seller, token, account, address] = process.argv.slice(2);
process.env.ADCP_SKIP_VERSION_CHECK = '1';
const sdk = createRequire(path.resolve(folder, 'index.js'));
const { AgentClient } = sdk('@adcp/sdk');
const { WholesaleFeedSync } = sdk('@adcp/sdk/wholesale-feed-sync');
const { createWebhookVerifier, StaticJwksResolver } = sdk('@adcp/sdk/signing/server');

/** @typedef {{product_id: string, pricing_options: {fixed_price: number}[]}} Product */

/**
 * @param {Product} product
 * @returns {string}
 */
const priceOf = (product) => `${product.product_id}=${product.pricing_options[0].fixed_price}`;

/** @returns {Promise<void>} */
async function main() {
  const { keys } = await (await fetch(`${seller}/.well-known/jwks.json`)).json();
  const verify = createWebhookVerifier({ jwks: new StaticJwksResolver(keys) });
  const client = new AgentClient({ id: 'seller', name: 'seller', agent_uri: seller, protocol: 'a2a', auth_token: token }, { adcpVersion: '3.1' });
  const mirror = new WholesaleFeedSync({ client, account: { account_id: account } });
  let resyncs = 0;
  mirror.on('resyncing', () => resyncs++);
  await mirror.start();

  /**
   * @param {http.IncomingMessage} request
   * @returns {Promise<string>}
   */
  async function answer(request) {
    if (request.method === 'GET') {
      return `${mirror.products.list().map(priceOf).sort().join(' ')}, ${resyncs} resyncs`;
    }
    const body = await text(request);
    await verify({ method: request.method, url: `http://${address}${request.url}`, headers: request.headers, body });
    const payload = JSON.parse(body);
    if (payload.type !== 'webhook.challenge') await mirror.applyWebhook(payload);
    return JSON.stringify({ challenge: payload.challenge });
  }

  const { hostname, port } = new URL(`http://${address}`);
  http.createServer(async (request, response) => response.end(await answer(request))).listen(Number(port), hostname);
}

main();
