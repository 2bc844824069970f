import type { ArrayMessage, TrackedFrame } from '@fringewatch/contracts';
import type { Layout, PlacedEvent, Sample } from '@fringewatch/contracts/history';
import { newsAt } from '@fringewatch/views';
import { createDashboard, type Dashboard, type DashboardOptions, html } from '@fringewatch/views/browser';
import type { SiteUpdate, Span } from '../wire.ts';

/** A young history is stretched to fill the charts, down to this share of the span. */
const LEAST_SHARE = 0.05;
/** Silence pushes the last data to the left, but never out of sight. */
const MOST_SILENT_SHARE = 0.25;

function rangeOf(samples: Sample[], span: Span, silentMs: number): [number, number] {
  const lastMs = samples.at(-1)?.[0] ?? Date.now();
  const shownMs = Math.max(LEAST_SHARE * span.stepMs * span.steps, lastMs - (samples.at(0)?.[0] ?? lastMs));
  return [lastMs - shownMs, lastMs + Math.min(silentMs, MOST_SILENT_SHARE * shownMs)];
}

/** A site as it is now, kept up from each update's changes. */
export class PresentView {
  readonly element = html('div', { class: 'site' });
  layout: Layout | undefined;
  frame: TrackedFrame | null = null;
  cursor = '';
  private drawn: { layout: string; dashboard: Dashboard } | undefined;
  private last: { update: SiteUpdate; span: Span } | undefined;
  private samples: Sample[] = [];
  private events: PlacedEvent[] = [];
  private array: ArrayMessage | null = null;
  private isFrameDrawn = false;

  constructor(private readonly options: DashboardOptions) {}

  take(update: SiteUpdate, span: Span): void {
    const [fromMs, toMs] = update.kept;
    this.samples = [...this.samples.filter(([at]) => at >= fromMs && at < toMs), ...update.samples];
    this.events = update.events ?? this.events;
    const layout = update.layout ?? this.layout;
    this.layout = layout && { ...layout, labels: update.labels };
    if (update.array !== undefined) this.array = update.array;
    this.cursor = update.cursor;
    this.last = { update, span };
    if (update.frame !== undefined) [this.frame, this.isFrameDrawn] = [update.frame, false];
  }

  /** Another view has taken the controls that they share, so the next `draw` starts afresh. */
  leave(): void {
    this.drawn = undefined;
    this.element.replaceChildren();
  }

  draw(): void {
    const { layout, last, samples, events, frame } = this;
    if (!layout || !last) return;
    if (this.drawn?.layout !== JSON.stringify(layout)) {
      this.drawn = { layout: JSON.stringify(layout), dashboard: createDashboard(layout, this.options) };
      this.element.replaceChildren(this.drawn.dashboard.element);
      this.isFrameDrawn = false;
    }
    const { dashboard } = this.drawn;
    if (!this.isFrameDrawn)
      dashboard.showFrame(frame, frame ? newsAt(events, Date.parse(frame.estimate.time ?? '')) : []);
    this.isFrameDrawn = true;
    dashboard.showArray(this.array);
    const isStale = last.update.summary.condition === 'stale';
    const range = rangeOf(samples, last.span, isStale ? (last.update.quietMs ?? 0) : 0);
    dashboard.showHistory({ samples, events, range, silentFrom: isStale ? samples.at(-1)?.[0] : undefined });
  }
}
