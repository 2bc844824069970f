import { fillIn, type MqttConfig, type Reading, type Site, type Wire, quoted } from '@fringewatch/contracts';
import type { TimeRules } from '../time/written.ts';
import type { JSONPathNode, JSONPathQuery, JSONValue } from 'json-p3';
import { frequencyOf } from '../table/frequencies.ts';
import { ArrivalClock, deviceTime } from './device-clock.ts';
import type { Drop } from './drop.ts';
import type { TimedReading } from './fading.ts';
import { jsonPathOf } from './json-path.ts';
import { type Fields, isObject, parseJson, textOfJson } from './line-shapes.ts';
import { ListOrder } from './list-order.ts';
import type { Scale } from './scale.ts';
import { isAmong, SenderWatch } from './senders.ts';

const LARGEST_PAYLOAD_BYTES = 1 << 16;

export interface DeviceMessage {
  topic: string;
  payload: Buffer;
  retained: boolean;
}

interface Rules extends Pick<MqttConfig, 'topic' | 'value' | 'time' | 'frequency' | 'where'> {
  site: Pick<Site, 'frequencyHz' | 'band'>;
  wires: Wire[];
  times: TimeRules;
  scale: Scale;
  drop: Drop;
}

/** A message's plain fields, and those of the objects in it, each under its path. */
function fieldsOf(json: unknown, depth = 2): Fields {
  return Object.entries(isObject(json) && !Array.isArray(json) ? json : {}).flatMap(([name, value]): Fields => {
    if (!isObject(value)) return [[name, textOfJson(value)]];
    return depth === 0 ? [] : fieldsOf(value, depth - 1).map(([inner, text]) => [`${name}.${inner}`, text]);
  });
}

/** What a path has found: nothing, one value, or a list of several. */
const valueOf = (nodes: JSONPathNode[]): unknown =>
  nodes.length > 1 ? nodes.map(({ value }) => value) : nodes[0]?.value;

/** Reads the messages of Tasmota, ESPHome and the like. */
export class DeviceMessageReader {
  private readonly wiresOfTopic = new Map<string, Wire[]>();
  private readonly lastOfTopic = new Map<string, string>();
  private readonly arrivals = new ArrivalClock();
  private readonly queries = new Map<string, JSONPathQuery>();
  private readonly order = new ListOrder();
  private readonly senders: SenderWatch;

  constructor(private readonly rules: Rules) {
    this.senders = new SenderWatch(rules.drop);
    for (const wire of rules.wires) {
      const topic = fillIn(rules.topic, wire);
      this.wiresOfTopic.set(topic, [...(this.wiresOfTopic.get(topic) ?? []), wire]);
    }
  }

  get topics(): string[] {
    return [...this.wiresOfTopic.keys()];
  }

  read({ topic, payload, retained }: DeviceMessage, nowMs: number): TimedReading[] {
    const { value: valuePath, time: timePath, times } = this.rules;
    const drop = (cause: string, detail: string): [] => {
      this.rules.drop(cause, `${topic}: ${detail}`);
      return [];
    };
    const wires = this.wiresOfTopic.get(topic);
    if (!wires) return drop('unknown-port', 'no port has this topic');
    if (retained) return drop('retained', 'the broker had kept this message from earlier');
    if (payload.length > LARGEST_PAYLOAD_BYTES) return drop('too-long', `a message of ${payload.length} bytes`);

    const text = payload.toString().trim();
    const json = valuePath ? parseJson(text) : text.replace(/^"(.*)"$/, '$1');
    if (json === undefined) return drop('unreadable', `${quoted(text)} is not JSON`);
    if (!valuePath && text.startsWith('{')) return drop('unreadable', `${quoted(text)} needs a path in value`);

    // Only a time tells a message that was sent twice from a steady reading.
    const hasTime = wires.some((wire) => this.find(json, timePath ?? "['Time','time']", wire).length > 0);
    const repeated = hasTime && this.lastOfTopic.get(topic) === text;
    if (repeated) return drop('repeat', 'the same message came twice');
    this.lastOfTopic.set(topic, text);

    const wanted = wires.filter((wire) => this.isWanted(json, wire));
    if (wanted.length === 0) return drop('other-sender', 'the message lacks what where asks for');
    const chosen = Object.keys(this.rules.where ?? {})
      .flatMap((path) => this.find(json, path, wanted[0]))
      .map(({ location }) => location.join('.'));
    const unchosen = fieldsOf(json).filter(([path]) => !chosen.includes(path));
    if (!this.senders.admits(wanted[0].port, unchosen)) return [];

    const matches = wanted.map((wire) => this.find(json, valuePath ?? '', wire));
    matches.forEach((nodes, index) => nodes.length === 1 && this.order.check(wanted[index].port, nodes[0]));
    if (this.order.fault) return drop('list-order', this.order.fault);
    const found = wanted.map((wire, index) => {
      const path = fillIn(valuePath ?? '', wire);
      const { length } = matches[index];
      if (length === 0) return drop('no-field', `${quoted(text)} has no ${path}`);
      const isTrace = this.rules.frequency !== undefined || this.rules.site.band !== undefined;
      if (length > 1 && !isTrace) return drop('several-values', `${path} finds ${length} values; narrow its filter`);
      return this.readingsOf(wire, valueOf(matches[index]), json, drop);
    });

    // Most messages have one time for all their ports, whose fault is then counted once.
    const timesMs = new Map<string, number>();
    return found.flatMap((readings, index) => {
      if (readings.length === 0) return [];
      const written = timePath ? textOfJson(valueOf(this.find(json, timePath, wanted[index]))) : '';
      if (!timesMs.has(written)) {
        const ownMs = timePath ? deviceTime(written, times, { nowMs }, drop) : undefined;
        timesMs.set(written, ownMs ?? this.arrivals.stamp(found.flat(), nowMs));
      }
      return readings.map((reading) => ({ ...reading, timeMs: timesMs.get(written)! }));
    });
  }

  private find(json: unknown, template: string, wire: Wire): JSONPathNode[] {
    const path = fillIn(template, wire);
    if (!this.queries.has(path)) this.queries.set(path, jsonPathOf(path));
    return this.queries.get(path)!.query(json as JSONValue).nodes;
  }

  private isWanted(json: unknown, wire: Wire): boolean {
    return Object.entries(this.rules.where ?? {}).every(([path, values]) => {
      const wanted = values.map((value) => fillIn(value, wire));
      return this.find(json, path, wire).some(({ value }) => isAmong(textOfJson(value), wanted));
    });
  }

  /** A list of values is at the message's list of frequencies, or else at the band's. */
  private readingsOf(
    wire: Wire,
    value: unknown,
    json: unknown,
    drop: (cause: string, detail: string) => [],
  ): Reading[] {
    const { frequency, site, scale } = this.rules;
    const { port } = wire;
    if (!frequency && !(site.band && Array.isArray(value))) return [{ port, powerDbm: scale(port, textOfJson(value)) }];
    const path = fillIn(frequency ?? '', wire);
    const written = frequency ? valueOf(this.find(json, frequency, wire)) : site.band!.frequenciesHz;
    if (written === undefined) return drop('no-field', `a message has no ${path}`);
    const [values, frequencies] = [[value].flat(), [written].flat()];
    if (values.length !== frequencies.length) {
      return drop('unreadable', `port ${port} has ${values.length} values for ${frequencies.length} frequencies`);
    }
    return frequencies.flatMap((one, index) => {
      const frequencyHz = frequencyOf(textOfJson(one), '', site.frequencyHz);
      if (frequencyHz === undefined) return drop('unreadable', `${quoted(textOfJson(one))} is no frequency`);
      return { port, frequencyHz, powerDbm: scale(port, textOfJson(values[index])) };
    });
  }
}
