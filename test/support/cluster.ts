import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { ROOT } from './files';

const clone = (value) => deserialize(serialize(value));

function frame(key, bytes = Buffer.alloc(0)) {
  const header = Buffer.alloc(8);
  header.writeUInt32LE(key);
  header.writeUInt32LE(bytes.length, 4);
  return Buffer.concat([header, bytes]);
}

/** The reduce tasks that are running. */
export const workers = new Set();

/** In a process of its own, as on an executor. One that is killed runs again. */
async function runReduce(task, shared, records, index, signal) {
  const program = join(ROOT, 'dist', 'executors', 'spark', 'worker.js');
  const worker = spawn(process.execPath, [program, `reduce ${task}`, '1', String(index)], {
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  const stop = () => worker.kill();
  signal?.addEventListener('abort', stop);
  workers.add(worker);
  let log = '';
  worker.stderr.on('data', (text) => {
    log += text;
  });
  worker.stdin.on('error', () => {});
  for (const bytes of [
    frame(0, serialize(shared)),
    ...records.map((each) => frame(1, each)),
    frame(2),
  ])
    worker.stdin.write(bytes);
  const [status, killedBy] = await once(worker, 'close');
  signal?.removeEventListener('abort', stop);
  workers.delete(worker);
  if (killedBy === 'SIGKILL') return runReduce(task, shared, records, index, signal);
  if (status !== 0) throw new Error(log);
}

/**
 * Runs jobs on folders as Spark would: values are copied, and a reduce task's records come in an
 * order that `turn` varies. The tests under test/spark use the real thing.
 */
export function plainCluster({ peers = 2, turn = 0 } = {}) {
  async function run({ shared, inputs, map, reduce }, { signal, onTask } = {}) {
    const [file, task] = map.split('#');
    const mapTask = (await import(/* @vite-ignore */ `../../src/${file}`))[task];
    const emitted = [];
    for (const [index, input] of inputs.entries()) {
      const first = emitted.length;
      const emit = async (value, key = 0) => void emitted.push([key, serialize(value)]);
      await mapTask(clone(shared), clone(input), { threads: 1, index, emit });
      onTask?.(
        emitted.slice(first).map(([, bytes]) => deserialize(bytes)),
        index,
      );
    }
    if (!reduce) return emitted.map(([, bytes]) => deserialize(bytes));
    if (turn % 2) emitted.reverse();
    const recordsOf = (index) => emitted.filter(([key]) => key === index).map(([, bytes]) => bytes);
    await Promise.all(
      Array.from({ length: reduce.partitions }, (_, index) =>
        runReduce(reduce.task, shared, recordsOf(index), index, signal),
      ),
    );
    return [];
  }
  const layout = async () => ({ peers, host: '127.0.0.1', bind: '127.0.0.1' });
  return { slots: async () => peers, layout, run };
}

/** Stands in for `withCluster`. The master `local[N]` gives N peers. */
export function withPlainCluster({ master = 'local[2]' }, _signal, work) {
  const peers = Number(/\d+/.exec(master)[0]);
  return work(plainCluster({ peers, turn: peers }));
}

/** However small a folder is, its rows stay in partitions. */
export const onPeers = (peers) => ({ type: 'spark', master: `local[${peers}]`, load: false });
