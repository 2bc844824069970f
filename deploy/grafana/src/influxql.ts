import type { Builder, Dataquery } from '@grafana/grafana-foundation-sdk/cog';
import { QueryVariableBuilder, VariableRefresh, VariableSort } from '@grafana/grafana-foundation-sdk/dashboard';

export const DATA_SOURCE = { type: 'influxdb', uid: 'fringewatch-influxdb' };

/** The SDK has no builder for InfluxDB's queries. */
export function influxQl(query: string, settings: Record<string, unknown> = {}): Builder<Dataquery> {
  const model = { refId: 'A', datasource: DATA_SOURCE, rawQuery: true, resultFormat: 'time_series', ...settings };
  return { build: () => ({ ...model, query: query.replace(/\s+/g, ' '), _implementsDataqueryVariant() {} }) };
}

/** A site's name holds only letters, digits, _ and -, so it needs no escaping. */
export const OF_SITE = `"site" = '$site' AND $timeFilter`;

export function siteSelector(measurement: string): QueryVariableBuilder {
  // Without a time range, InfluxDB 3 lists only the sites of the last day.
  const query = `SHOW TAG VALUES FROM "${measurement}" WITH KEY = "site" WHERE $timeFilter`;
  return new QueryVariableBuilder('site')
    .label('Site')
    .datasource(DATA_SOURCE)
    .query({ refId: 'site', query })
    .definition(query)
    .allowCustomValue(false)
    .refresh(VariableRefresh.OnTimeRangeChanged)
    .sort(VariableSort.AlphabeticalAsc);
}
