// Prints the price forecast of a fitted market, with a bid to buy if one is given.
//
//     npm install
//     node price.js MARKET [QUANTITY@PRICE]
//
// MORAN_SERVER names the server. MORAN_CA_CERT turns TLS on, and MORAN_TOKEN is the bearer token.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const { MORAN_SERVER: server = "127.0.0.1:50051", MORAN_CA_CERT, MORAN_TOKEN } = process.env;
const [market, bid] = process.argv.slice(2);

function fail(message) {
  console.error(message);
  process.exit(1);
}

if (!market) fail("usage: node price.js MARKET [QUANTITY@PRICE]");
if (MORAN_TOKEN && !MORAN_CA_CERT && !/^(127\.0\.0\.1|localhost|\[::1\]):\d+$/.test(server)) {
  fail("a token is never sent to another machine unencrypted; set MORAN_CA_CERT");
}

const protos = protoLoader.loadSync("moran/v1/forecast.proto", {
  includeDirs: [join(import.meta.dirname, "../../protos")],
  defaults: true,
});
const { ForecastService } = grpc.loadPackageDefinition(protos).moran.v1;
const client = MORAN_CA_CERT
  ? new ForecastService(server, grpc.credentials.createSsl(readFileSync(MORAN_CA_CERT)))
  : new ForecastService(server, grpc.credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
const metadata = new grpc.Metadata();
if (MORAN_TOKEN) metadata.set("authorization", `Bearer ${MORAN_TOKEN.trim()}`);

const request = { query: { market: `markets/${market}`, horizon: 1 }, bids: [] };
if (bid) {
  const [quantity, price] = bid.split("@").map(Number);
  request.bids.push({ side: "SIDE_DEMAND", quantity, price });
}

client.forecastIntersection(request, metadata, { deadline: Date.now() + 60_000 }, (error, answer) => {
  client.close();
  if (error) fail(error.message);
  const { basis, price, fills } = answer;
  // A program acts on a notice's code, since the wording of its message may change.
  for (const { code, message } of basis.notices) console.warn(`Warning (${code}): ${message}`);
  console.log(
    JSON.stringify({
      target: basis.target,
      unit: basis.priceUnit,
      // A price is absent where no draw trades; 0 is a price like any other.
      median: price?.median ?? null,
      lower: price?.lower ?? null,
      upper: price?.upper ?? null,
      fillProbability: fills[0]?.probability,
    }),
  );
});
