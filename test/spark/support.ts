import { execFileSync } from 'node:child_process';
import { inject } from 'vitest';

/** Compiling little makes the JVMs start sooner. */
const QUICK = '-XX:TieredStopAtLevel=1';

export const CONF = {
  'spark.ui.enabled': false,
  'spark.driver.memory': '512m',
  'spark.executor.memory': '512m',
  'spark.driver.extraJavaOptions': QUICK,
  'spark.executor.extraJavaOptions': QUICK,
  'spark.scheduler.minRegisteredResourcesRatio': 1,
  'spark.cores.max': 2,
};

export const onCluster = (more = {}) => ({
  type: 'spark',
  master: inject('master'),
  conf: CONF,
  load: false,
  ...more,
});

export const clusterFlags = () => [
  '--spark',
  inject('master'),
  ...Object.entries(CONF).flatMap(([key, value]) => ['--spark-conf', `${key}=${value}`]),
];

/** The live processes whose command matches. */
export function processes(pattern) {
  return execFileSync('ps', ['-eww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => /^\s*(\d+)\s+(\d+)\s+(\S+)\s+(.*)$/.exec(line))
    .filter((match) => match && !match[3].startsWith('Z') && pattern.test(match[4]))
    .map(([, pid, parent, , command]) => ({ pid: Number(pid), parent: Number(parent), command }));
}

export const timeless = (value) =>
  JSON.parse(JSON.stringify(value), (key, each) => (key === 'seconds' ? undefined : each));
