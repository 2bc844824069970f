import { QueryBuilder, type Rule, RuleBuilder } from '@grafana/grafana-foundation-sdk/alerting';
import { TypeReduceBuilder, TypeThresholdBuilder } from '@grafana/grafana-foundation-sdk/expr';
import { DATA_SOURCE, influxQl } from './influxql.ts';

const EXPRESSIONS = { type: '__expr__', uid: '__expr__' };
const MINUTE_SECONDS = 60;
const DAY_SECONDS = 86_400;

interface Test {
  query: string;
  lookBackSeconds: number;
  /** Applied to the last value of each series. */
  firesIf: { type: 'gt' | 'lt'; params: [number] };
}

function ruleOf(uid: string, title: string, { query, lookBackSeconds, firesIf }: Test): RuleBuilder {
  const last = new TypeReduceBuilder().refId('B').datasource(EXPRESSIONS).expression('A').reducer('last');
  const threshold = new TypeThresholdBuilder().refId('C').datasource(EXPRESSIONS).expression('B');
  return new RuleBuilder(title)
    .uid(uid)
    .queries([
      new QueryBuilder('A')
        .datasourceUid(DATA_SOURCE.uid)
        .relativeTimeRange({ from: lookBackSeconds, to: 0 })
        .model(influxQl(query)),
      new QueryBuilder('B').datasourceUid(EXPRESSIONS.uid).model(last),
      new QueryBuilder('C').datasourceUid(EXPRESSIONS.uid).model(threshold.conditions([{ evaluator: firesIf }])),
    ])
    .condition('C')
    .forDuration('0s');
}

/** Only the last rule reports missing data or a failing InfluxDB, so that one outage gives one alert. */
const rules = (): RuleBuilder[] => [
  ruleOf('fringewatch-change', 'Multipath changed', {
    query: `SELECT count("id") AS "events" FROM "event" WHERE "type" =~ /^(appeared|vanished|moved|level|changed)$/
      AND $timeFilter GROUP BY "site", "type"`,
    lookBackSeconds: 5 * MINUTE_SECONDS,
    firesIf: { type: 'gt', params: [0] },
  })
    .annotations({ summary: 'The multipath at {{ $labels.site }} has changed: {{ $labels.type }}' })
    .noDataState('OK')
    .execErrState('KeepLast'),

  ...(['lost', 'low'] as const).map((state) =>
    ruleOf(`fringewatch-signal-${state}`, `Signal ${state}`, {
      query: `SELECT last("signal_${state}") AS "${state}" FROM "estimate" WHERE $timeFilter GROUP BY "site"`,
      lookBackSeconds: DAY_SECONDS,
      firesIf: { type: 'gt', params: [0] },
    })
      .annotations({ summary: `The signal at {{ $labels.site }} is ${state}` })
      .noDataState('OK')
      .execErrState('KeepLast'),
  ),

  ruleOf('fringewatch-port-fault', 'Port fault', {
    query: `SELECT last("fault") AS "fault" FROM "port" WHERE $timeFilter GROUP BY "site", "port"`,
    lookBackSeconds: DAY_SECONDS,
    firesIf: { type: 'gt', params: [0] },
  })
    .annotations({ summary: 'Port {{ $labels.port }} at {{ $labels.site }} is faulty' })
    .noDataState('OK')
    .execErrState('KeepLast'),

  // The recorder reports on the sites that it serves now, so one that has been removed is not missed.
  // `silent` events won't do: a dead stage can't raise them.
  ruleOf('fringewatch-silence', 'Site silent', {
    query: `SELECT sum("stored") AS "results" FROM (SELECT non_negative_difference("processed") AS "stored" FROM "health"
      WHERE "role" = 'recorder' AND $timeFilter GROUP BY "site", "instance") WHERE $timeFilter GROUP BY "site"`,
    lookBackSeconds: 10 * MINUTE_SECONDS,
    firesIf: { type: 'lt', params: [0.5] },
  })
    .annotations({ summary: 'No estimate from {{ $labels.site }} has been stored for 10 minutes' })
    // A site that was just added has had no time to give one.
    .forDuration('5m')
    .noDataState('OK')
    .execErrState('KeepLast'),

  // A site has a series only while it has a point in the range. Once none has, the lack of data keeps this firing.
  ruleOf('fringewatch-down', 'Monitor down', {
    query: `SELECT moving_average(count("processed"), 3) AS "reports" FROM "health" WHERE "role" = 'recorder'
      AND $timeFilter GROUP BY time(5m), "site" fill(0)`,
    lookBackSeconds: 60 * MINUTE_SECONDS,
    firesIf: { type: 'lt', params: [0.1] },
  })
    .annotations({ summary: 'fringewatch has not reported on {{ $labels.site }} for over 10 minutes' })
    .noDataState('NoData')
    .execErrState('Error'),
];

/** The SDK builds rules for Grafana's HTTP API; a provisioning file names their place in the group instead. */
export function alertRules(): object {
  const inFile = ({ folderUID, orgID, ruleGroup, ...rule }: Rule): object => rule;
  const group = { orgId: 1, name: 'fringewatch', folder: 'fringewatch', interval: '1m' };
  return { apiVersion: 1, groups: [{ ...group, rules: rules().map((rule) => inFile(rule.build())) }] };
}
