import type { EventType, SiteEvent } from '@fringewatch/contracts';
import { Liquid } from 'liquidjs';
import { slackEscaped } from './bodies.ts';
import { EVENT_FIELDS, samplesOf } from './sample-events.ts';

const LIMITS = { renderLimit: 1000, memoryLimit: 10_000_000 };
const XML_SPECIALS = /[&<>"']/g;

const textOf = (value: unknown): string =>
  typeof value === 'string' ? value : value == null ? '' : JSON.stringify(value);

/** Whatever a name or a message holds, it stays one value of the body. */
function escapeFor(contentType: string): (text: string) => string {
  if (/json/i.test(contentType)) return (text) => JSON.stringify(text).slice(1, -1);
  if (/urlencoded/i.test(contentType)) return (text) => new URLSearchParams({ '': text }).toString().slice(1);
  if (/xml|html/i.test(contentType))
    return (text) => text.replace(XML_SPECIALS, (special) => `&#${special.charCodeAt(0)};`);
  return (text) => text;
}

/** Marks where a JSON template printed a field that the event lacks. No escaped value can hold it. */
const ABSENT = '\0';
const STRING_OR_ABSENT = new RegExp(String.raw`"(?:[^"\\]|\\.)*"|${ABSENT}`, 'g');

const withoutMarks = (text: string): string => text.replaceAll(ABSENT, '');

/** A field that is lacking is nothing within a string, and null as a value of its own. */
const withNulls = (json: string): string =>
  json.replace(STRING_OR_ABSENT, (match) => (match === ABSENT ? 'null' : withoutMarks(match)));

/** Tries the template on events of the types that it will get, so that its faults show at the start and not at the first alert. */
export function compileTemplate(
  source: string,
  contentType = 'application/json',
  types?: readonly EventType[],
): (event: SiteEvent) => string {
  const escape = escapeFor(contentType);
  const makesJson = /json/i.test(contentType);
  // With `templates`, an include can't read a file.
  const engine = new Liquid({
    ...LIMITS,
    templates: {},
    strictFilters: true,
    timezoneOffset: 0,
    outputEscape: (value) => escape(withoutMarks(textOf(value))) || (makesJson ? ABSENT : ''),
  });
  engine.registerFilter('json', {
    raw: makesJson,
    handler: (value: unknown) => JSON.stringify(typeof value === 'string' ? withoutMarks(value) : (value ?? null)),
  });
  engine.registerFilter('slack', (value: unknown) => slackEscaped(textOf(value)));
  const template = engine.parse(source);

  const unknown = engine.globalVariablesSync(template).find((name) => ![...EVENT_FIELDS, 'event'].includes(name));
  if (unknown !== undefined) throw new Error(`an event has no "${unknown}"; it has ${EVENT_FIELDS.join(', ')}`);
  const render = (event: SiteEvent): string => {
    const text = engine.renderSync(template, { ...event, event }) as string;
    if (!makesJson) return text;
    const body = [withNulls(text), withoutMarks(text)].find(isJson);
    if (body !== undefined) return body;
    throw new Error(
      `it does not make JSON of a ${event.type} event. Put text in quotes, write other values with "| json", or set a Content-Type header`,
    );
  };
  samplesOf(types).forEach(render);
  return render;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
