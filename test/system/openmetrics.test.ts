import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { awkwardMetrics } from '../metrics/awkward-metrics.js';

/** The strict parser of the Python client, from Debian's python3-prometheus-client. */
const PARSER = `
import json, sys
from prometheus_client.openmetrics.parser import text_string_to_metric_families as parse
print(json.dumps({family.name: [family.type, family.documentation] for family in parse(sys.stdin.read())}))`;

const parse = (input) => spawnSync('/usr/bin/python3', ['-c', PARSER], { input, encoding: 'utf8' });

it('a strict parser takes the whole of the OpenMetrics text', async () => {
  const { metrics, help } = awkwardMetrics({ processMetrics: true, processName: 'api' });
  metrics.operation('move "a"\\\n', () => {});
  metrics.job('archive', () => {}, { queuedAt: Date.now() });
  const text = await metrics.text('openmetrics');
  const { stdout, stderr } = parse(text);
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toMatchObject({
    air_celsius: ['histogram', help],
    orders_total: ['unknown', help],
    service_requests: ['counter', expect.any(String)],
  });
  expect(parse(text.replace(/^theirs_bucket.*Inf.*/m, '$&\ntheirs_sum{process_name="api"} 1')).status).toBe(1);
});
