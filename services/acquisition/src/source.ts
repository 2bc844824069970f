import type { Arrival } from '@fringewatch/contracts';

/** What a running source talks to. */
export interface SourceLink {
  /** Aborted when the source must stop. */
  signal: AbortSignal;
  /** The `position` last stored for a source of this name, in this run or an earlier one. */
  position(): unknown;
  /**
   * Resolves once the readings are in the spool, together with `position` (any JSON), if given. Readings without a
   * time get the present one. It waits while the spool is full, so a source that can pause loses nothing.
   * A source that gives a position must wait for it, and is never refused.
   */
  emit(readings: Arrival[], position?: unknown): Promise<void>;
  /** Absent where readings go to no spool, as in `record`. */
  spool?: {
    /** The same in every run on this data directory. */
    identity: string;
    /** Resolves when all that has been emitted would outlast a power cut. Wait for it before acknowledging any. */
    sync(): Promise<void>;
  };
  /** Marks the source healthy until `read` rejects. Emitting does so too. */
  connected(): void;
  /** Shows a fault that reconnecting would not mend, until it is called without one or `read` rejects. */
  trouble(problem?: string): void;
  /** Counts input that gave no value. `cause` is a short fixed word, as it labels a metric; `detail` is logged. */
  drop(cause: string, detail: string): void;
}

export interface Source {
  /** Unique within the site and the same in every run. It shows in health and logs, so it holds no secret. */
  name: string;
  /**
   * Reads over one connection. Rejects when that fails, and is then called again after a pause. Resolves when
   * `link.signal` aborts, or when the input has ended for good.
   */
  read(link: SourceLink): Promise<void>;
}
