import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileTemplate } from './template.ts';

const eventOf = (message: string): any => ({
  id: 'a',
  site: 'mesa',
  type: 'silent',
  before: null,
  after: null,
  message,
});
const anyText = fc.string({
  unit: fc.oneof(fc.constantFrom('"', '\\', '\n', '&', '<', '=', '{{ id }}'), fc.string({ unit: 'grapheme' })),
});

it('keeps any text as one value, in JSON and in a form', () => {
  const json = compileTemplate(
    '{"a": "{{ site }}: {{ message }}", "b": {{ message | json }}, "c": {{ after.du | json }}, "d": {{ event | json }}}',
  );
  const form = compileTemplate('text={{ message }}&to=ops', 'application/x-www-form-urlencoded');
  fc.assert(
    fc.property(anyText, (text) => {
      expect(JSON.parse(json(eventOf(text)))).toEqual({ a: `mesa: ${text}`, b: text, c: null, d: eventOf(text) });
      expect([...new URLSearchParams(form(eventOf(text)))]).toEqual([
        ['text', text],
        ['to', 'ops'],
      ]);
    }),
    { seed: 1 },
  );
});

it('gives null for a field that an event lacks, and nothing within text', () => {
  const render = compileTemplate('{"track": {{ track }}, "at": [{{ after.azimuthDeg }}], "text": "<{{ name }}>"}');
  expect(JSON.parse(render(eventOf('')))).toEqual({ track: null, at: [null], text: '<>' });
});

it('is tried only on the types that it will get', () => {
  const source = '{% if track %}{{ track }}{% else %}none{% endif %}';
  expect(compileTemplate(source, undefined, ['appeared'])({ ...eventOf(''), track: 3 })).toBe('3');
  expect(() => compileTemplate(source)).toThrow('it does not make JSON of a port-fault event');
});

it('escapes for XML and for Slack', () => {
  expect(compileTemplate('<p>{{ message }}</p>', 'text/xml')(eventOf('<b>&'))).toBe('<p>&#60;b&#62;&#38;</p>');
  expect(compileTemplate('"{{ message | slack }}"')(eventOf('<!here>'))).toBe('"&lt;!here&gt;"');
});

it.each([
  ['{"a": "{{ mesage }}"}', 'an event has no "mesage"'],
  ['{"a": {{ message }}}', 'it does not make JSON'],
  ['"{{ message | loud }}"', 'undefined filter: loud'],
  ['{% if type == "silent" %}oops{% else %}1{% endif %}', 'it does not make JSON'],
  ['{"a": 1, {% if name %}"b": 2{% endif %}}', 'it does not make JSON'],
  ['{% include "package.json" %}', 'Failed to lookup'],
])('refuses %s at the start', (source, cause) => {
  expect(() => compileTemplate(source)).toThrow(cause);
});
