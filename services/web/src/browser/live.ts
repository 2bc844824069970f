import { duration, listed } from '@fringewatch/views';
import { badge, html, masthead, setText, type Tone } from '@fringewatch/views/browser';
import type { Answer } from '../wire.ts';
import { placeOf } from './address.ts';
import { closeDialogs, note, openDialog } from './dialog.ts';
import { loginForm } from './login.ts';
import { overviewScreen } from './overview-screen.ts';
import { guardAgainstDoubleClicks } from './repeat-guard.ts';
import { request as send } from './request.ts';
import type { Heading, Screen } from './screen.ts';
import { siteScreen } from './site-screen.ts';

const POLL_MS = 1000;
/** With no answer for this long the link is down, whether requests fail or hang. */
const LINK_DOWN_MS = 4000;
/** Far longer, so that a slow link still gets its first answer. */
const GIVE_UP_MS = 20_000;

const title = html('h1');
const subtitle = html('span', { class: 'subtitle' });
const back = html('a', { href: '#', hidden: '' });
const detail = html('span', { class: 'detail' });
const state = html('span', { role: 'status', class: 'state' });
const pause = html('button', { 'aria-pressed': 'false' }, 'Pause');
const logOut = html('button', { hidden: '' });
const banner = html('p', { class: 'banner', hidden: '' });
const main = html('main', { tabindex: -1 });

let screen: Screen | undefined;
let heading: Heading = { title: 'Connecting', subtitle: '', state: ['idle', 'Waiting'], detail: '' };
let failing: string[] = [];
let reasons: Answer['reasons'] = {};
let answeredMs = Date.now();
/** When the wait for an answer began. A paused page doesn't ask, so it has not been waiting. */
let waitingSinceMs: number | null = null;
let build: string | undefined;
let paused = false;
let request: AbortController | undefined;
let timer: number | undefined;

function trouble(): { state: [Tone, string]; text: string } | null {
  const age = duration(Date.now() - answeredMs);
  if (paused) return { state: ['warn', 'Paused'], text: `Paused ${age} ago.` };
  if (waitingSinceMs !== null && Date.now() - waitingSinceMs > LINK_DOWN_MS) {
    return { state: ['bad', 'Link down'], text: `No answer from fringewatch for ${age}. What follows is out of date.` };
  }
  return heading.outdated ? { state: heading.state, text: heading.outdated } : null;
}

function failuresOf(names: string[]): string {
  const others = names.filter((name) => name !== 'reload');
  return [
    others.length < names.length && 'The edited site files have errors, so the old ones still run.',
    others.length > 0 && `Not working: ${listed(others)}.`,
    ...others.filter((name) => name in reasons).map((name) => `${name}: ${reasons[name]}.`),
    names.some((name) => !(name in reasons)) && 'The log says why.',
  ]
    .filter(Boolean)
    .join(' ');
}

function showBars(): void {
  const problem = trouble();
  const [tone, word] = problem?.state ?? heading.state;
  const failures = failuresOf(failing);
  setText(title, heading.title);
  setText(subtitle, heading.subtitle);
  setText(detail, heading.detail);
  setText(back, heading.back ?? '');
  back.hidden = !heading.back;
  if (state.textContent !== word || !state.querySelector(`.${tone}`)) state.replaceChildren(badge(tone, word));
  setText(banner, [problem?.text, failures].filter(Boolean).join(' '));
  banner.hidden = !problem && !failures;
  banner.className = `banner ${problem ? tone : 'warn'}`;
  main.classList.toggle('outdated', problem !== null && tone === 'bad');
  document.title = `${heading.title} · ${word} · fringewatch`;
}

async function poll(): Promise<void> {
  clearTimeout(timer);
  request?.abort();
  const own = (request = new AbortController());
  const deadline = setTimeout(() => own.abort(), GIVE_UP_MS);
  waitingSinceMs ??= Date.now();
  screen ??= openScreen();
  try {
    const response = await fetch(screen.address(), { signal: own.signal });
    if (response.status === 404 && request === own && (await isOurs(response))) return showUnknownSite();
    if (response.status === 401 && request === own) return askToLogIn();
    if (!response.ok) return;
    const answer = (await response.json()) as Answer;
    if (request !== own) return;
    if ((build ??= answer.build) !== answer.build) return location.reload();
    if (main.firstChild !== screen.element) main.replaceChildren(screen.element);
    heading = screen.show(answer);
    logOut.hidden = answer.viewer.name === null;
    setText(logOut, `Log out ${answer.viewer.name}`);
    [failing, reasons, answeredMs, waitingSinceMs] = [answer.failing, answer.reasons, Date.now(), null];
  } catch (error) {
    // A failed request shows as a link that is down. Anything else is a fault of the page, and leaves it so too.
    if (!own.signal.aborted) console.warn(error);
  } finally {
    clearTimeout(deadline);
    if (request === own) timer = window.setTimeout(() => void poll(), POLL_MS);
    showBars();
  }
}

function setPaused(value: boolean): void {
  paused = value;
  pause.setAttribute('aria-pressed', String(paused));
  clearTimeout(timer);
  request?.abort();
  [request, waitingSinceMs] = [undefined, null];
  if (!paused) void poll();
  showBars();
}

/** The address stays, so that a link from an alert opens once its reader has logged in. */
function askToLogIn(): void {
  [screen, request, waitingSinceMs, failing, logOut.hidden] = [undefined, undefined, null, [], true];
  heading = { title: 'Log in', subtitle: '', state: ['idle', 'Logged out'], detail: '' };
  closeDialogs();
  main.replaceChildren(loginForm(() => setPaused(false)));
  main.querySelector('input')?.focus();
}

/** A proxy that has lost the server may answer 404 too, with a page of its own. */
const isOurs = (response: Response): Promise<boolean> =>
  response.json().then(
    () => true,
    () => false,
  );

/** The site has been taken away, or the address is mistyped. The page keeps asking, in case it comes. */
function showUnknownSite(): void {
  [answeredMs, waitingSinceMs, failing] = [Date.now(), null, []];
  heading = { title: 'No such site', subtitle: '', state: ['warn', 'Not found'], detail: '' };
  if (main.firstChild !== screen?.element) return;
  const text = `This server has no site named “${placeOf(location.hash).site}”. It may have been renamed or taken away. `;
  main.replaceChildren(
    html('p', { class: 'panel unknown' }, text, html('a', { href: '#' }, 'Show the sites that it has')),
  );
}

function sayStillLoggedIn({ message }: Error): void {
  openDialog({
    title: 'You are still logged in',
    content: [html('p', { class: 'problem' }, message), note('Log out again once the page answers.')],
  });
}

function openScreen(): Screen {
  const place = placeOf(location.hash);
  const opened = place.site ? siteScreen(place, () => setPaused(false)) : overviewScreen();
  main.replaceChildren(opened.element);
  return opened;
}

document.body.append(
  masthead(() => screen?.redraw(), back, title, subtitle, detail, state, pause, logOut),
  banner,
  main,
);
pause.addEventListener('click', () => setPaused(!paused));
logOut.addEventListener('click', () => void send('POST', 'page/logout').then(() => setPaused(false), sayStillLoggedIn));
addEventListener('hashchange', () => {
  closeDialogs();
  if (!screen?.goTo?.(placeOf(location.hash))) screen = undefined;
  setPaused(false);
  if (!main.contains(document.activeElement)) main.focus({ preventScroll: true });
});
guardAgainstDoubleClicks();
setInterval(showBars, POLL_MS);
setPaused(false);
