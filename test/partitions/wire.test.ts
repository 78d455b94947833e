import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, test } from 'vitest';
import { Wire } from '../../src/executors/spark/worker-group/wire';

test("only a caller that knows the job's secret is heard", async () => {
  const secret = randomBytes(32);
  const heard = [];
  const listener = await Wire.listen('127.0.0.1', secret, async (wire) => {
    for await (const message of wire.messages()) wire.send(heard.push(message));
  });
  const address = { host: '127.0.0.1', port: listener.port };
  await expect(Wire.call(address, randomBytes(32))).rejects.toThrow(/no worker of this job/);
  const worker = await Wire.call(address, secret);
  worker.send(Uint8Array.of(7));
  expect((await worker.messages().next()).value).toBe(1);
  expect(heard).toEqual([Uint8Array.of(7)]);
  listener.close();
});

test('what crosses the network cannot be read there', async () => {
  const secret = randomBytes(32);
  const listener = await Wire.listen('127.0.0.1', secret, async (wire) => {
    for await (const message of wire.messages()) wire.send(message);
  });
  const seen = [];
  const relay = createServer((near) => {
    const far = connect(listener.port, '127.0.0.1');
    for (const socket of [near, far])
      socket.on('data', (bytes) => seen.push(bytes)).on('error', () => {});
    near.pipe(far).pipe(near);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const worker = await Wire.call({ host: '127.0.0.1', port: relay.address().port }, secret);
  const message = 'a private cell '.repeat(100_000);
  worker.send(message);
  expect((await worker.messages().next()).value).toBe(message);
  const traffic = Buffer.concat(seen);
  expect(traffic.length).toBeGreaterThan(2 * message.length);
  expect([traffic.includes('private'), traffic.includes(secret)]).toEqual([false, false]);
  listener.close();
  relay.close();
});
