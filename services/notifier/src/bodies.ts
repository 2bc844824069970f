import type { Severity, SiteEvent, Webhook } from '@fringewatch/contracts';

type Format = NonNullable<Webhook['format']>;

const SLACK_ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  // Mattermost takes the same body, and pages everyone at a bare @channel.
  '@': '@\u200B',
};
const SLACK_COLOURS: Record<Severity, string> = { info: 'good', warning: 'warning', critical: 'danger' };
const DISCORD_COLOURS: Record<Severity, number> = { info: 0x2eb886, warning: 0xdaa038, critical: 0xa30200 };
const TEAMS_COLOURS: Record<Severity, string> = { info: 'Good', warning: 'Warning', critical: 'Attention' };
const HELP_TITLE = 'What to check';
const DISCORD_MARKUP = /[\\*_~`|<>[\]#]/g;
/** Discord refuses content of over 2,000 characters, and escaping may double the length. */
const LONGEST_DISCORD_TEXT = 1000;

/** Services that take only a body of their own, by their addresses. Discord takes Slack's at an address ending in /slack. */
const SERVICES: [RegExp, Format][] = [
  [/^hooks\.slack\.com\/services\//, 'slack'],
  [/^([\w-]+\.)?discord(app)?\.com\/api\/(v\d+\/)?webhooks\/[^/]+\/[^/]+\/?$/, 'discord'],
  [/^[\w.-]+\.webhook\.office\.com\//, 'teams'],
];
/** Teams' workflows share these with flows that take any JSON. */
const WORKFLOW_HOSTS = /\.(logic\.azure\.com|api\.powerplatform\.com)$/;

export const slackEscaped = (text: string): string => text.replace(/[&<>@]/g, (character) => SLACK_ESCAPES[character]);

/** A retried message may come hours late, so it says when the event was. */
export const sentenceOf = ({ site, message, time }: SiteEvent): string =>
  `${site}: ${message}${time === null ? '' : ` (${time.slice(0, 19).replace('T', ' ')} UTC)`}`;

/** A chat service's own format takes the place of none, and of another chat service's. */
export function formatFor(url: URL, stated: Webhook['format']): Format {
  if (stated === 'json') return stated;
  const service = SERVICES.find(([address]) => address.test(url.hostname + url.pathname))?.[1];
  return service ?? (stated && WORKFLOW_HOSTS.test(url.hostname) ? 'teams' : stated) ?? 'json';
}

const BODIES: Record<Format, (event: SiteEvent) => object> = {
  json: (event) => event,
  slack: (event) => ({
    text: slackEscaped(sentenceOf(event)),
    mrkdwn: false,
    unfurl_links: false,
    attachments: event.severity && [
      { color: SLACK_COLOURS[event.severity], title: `${event.severity}: open the event`, title_link: event.url },
      ...(event.helpUrl ? [{ title: HELP_TITLE, title_link: event.helpUrl }] : []),
    ],
  }),
  discord: (event) => ({
    content: sentenceOf(event).slice(0, LONGEST_DISCORD_TEXT).replace(DISCORD_MARKUP, '\\$&'),
    allowed_mentions: { parse: [] },
    embeds: event.severity && [
      { color: DISCORD_COLOURS[event.severity], title: `${event.severity}: open the event`, url: event.url },
      ...(event.helpUrl ? [{ title: HELP_TITLE, url: event.helpUrl }] : []),
    ],
  }),
  teams: (event) => ({
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content: cardOf(event) }],
  }),
};

/** An Adaptive Card. Its text runs, unlike its text blocks, are never read as Markdown. */
function cardOf(event: SiteEvent): object {
  const { severity = 'info', url, helpUrl } = event;
  const inlines = [
    { type: 'TextRun', text: `${severity}: `, weight: 'Bolder', color: TEAMS_COLOURS[severity] },
    { type: 'TextRun', text: sentenceOf(event) },
  ];
  return {
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    type: 'AdaptiveCard',
    version: '1.2',
    body: [{ type: 'RichTextBlock', inlines }],
    actions: [
      { title: 'Open the event', url },
      { title: HELP_TITLE, url: helpUrl },
    ].flatMap((link) => (link.url ? { type: 'Action.OpenUrl', ...link } : [])),
  };
}

export const bodyOf = (event: SiteEvent, format: Format): string => JSON.stringify(BODIES[format](event));
