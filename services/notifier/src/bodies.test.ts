import type { SiteEvent } from '@fringewatch/contracts';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bodyOf, formatFor } from './bodies.ts';

const eventOf = (message: string): SiteEvent => ({
  schema: 1,
  id: 'a',
  site: 'mesa',
  time: null,
  type: 'port-fault',
  before: null,
  after: null,
  message,
});
const anyText = fc.string({
  unit: fc.oneof(fc.constantFrom('<', '>', '&', '&lt;', '@', '"'), fc.string({ unit: 'grapheme' })),
});

it('posts the event itself as JSON', () => {
  fc.assert(
    fc.property(anyText, (text) => void expect(JSON.parse(bodyOf(eventOf(text), 'json'))).toEqual(eventOf(text))),
    { seed: 1 },
  );
});

it('keeps any text as text in Slack: no link, no mention, and nothing lost', () => {
  fc.assert(
    fc.property(anyText, (message) => {
      const { text, mrkdwn } = JSON.parse(bodyOf(eventOf(message), 'slack'));
      expect(mrkdwn).toBe(false);
      expect(text).not.toMatch(/[<>]|@(?!\u200B)/);
      const shown = text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
      expect(shown.replaceAll('@\u200B', '@')).toBe(`mesa: ${message}`);
    }),
    { seed: 1 },
  );
});

it('gives Discord content within its limit, which mentions nobody', () => {
  const event = { ...eventOf('@everyone [a](b)'), severity: 'critical', url: 'https://rf.example.org/#mesa' } as const;
  expect(JSON.parse(bodyOf(event, 'discord'))).toMatchObject({
    content: 'mesa: @everyone \\[a\\](b)',
    allowed_mentions: { parse: [] },
    embeds: [{ url: event.url }],
  });
  expect(JSON.parse(bodyOf(eventOf('*'.repeat(3000)), 'discord')).content.length).toBeLessThanOrEqual(2000);
});

it('gives Teams an Adaptive Card in a message', () => {
  const { type, attachments } = JSON.parse(bodyOf({ ...eventOf('[a](b)'), url: 'https://rf.example.org/' }, 'teams'));
  expect([type, attachments[0].contentType]).toEqual(['message', 'application/vnd.microsoft.card.adaptive']);
  expect(attachments[0].content).toMatchObject({
    type: 'AdaptiveCard',
    body: [{ type: 'RichTextBlock', inlines: [{}, { type: 'TextRun', text: 'mesa: [a](b)' }] }],
    actions: [{ type: 'Action.OpenUrl', url: 'https://rf.example.org/' }],
  });
});

it.each([
  ['https://discord.com/api/webhooks/1/a', undefined, 'discord'],
  ['https://discord.com/api/webhooks/1/a', 'slack', 'discord'],
  ['https://discord.com/api/webhooks/1/a/slack', 'slack', 'slack'],
  ['https://firm.webhook.office.com/webhookb2/a', 'slack', 'teams'],
  ['https://prod-1.westus.logic.azure.com/workflows/a', 'slack', 'teams'],
  ['https://prod-1.westus.logic.azure.com/workflows/a', undefined, 'json'],
  ['https://hooks.slack.com/services/T/B/a', undefined, 'slack'],
  ['https://chat.example.org/hooks/a', 'slack', 'slack'],
] as const)('sends %s, with the format %s, the body of %s', (url, stated, format) => {
  expect(formatFor(new URL(url), stated)).toBe(format);
});
