/** A loop that has not come round for this long has stalled: every wait and outside call in one is shorter. */
const STALL_MS = 120_000;

export interface Problem {
  name: string;
  problem: string;
}

/** `ready` probes decide `/readyz`; `notice` probes are only shown, as for one instrument or webhook of many. */
export type ProbeKind = 'ready' | 'notice';

export interface Pulse {
  heartbeat(): void;
  end(): void;
}

export class Health {
  private readonly probes = new Set<{ name: string; kind: ProbeKind; check: () => string | undefined }>();
  private readonly loops = new Set<{ name: string; heartbeatMs: number }>();

  /** `check` says what is wrong, if anything is. Returns what removes the probe. */
  probe(name: string, kind: ProbeKind, check: () => string | undefined): () => void {
    const probe = { name, kind, check };
    this.probes.add(probe);
    return () => this.probes.delete(probe);
  }

  /** For a loop that must keep coming round, also while its servers are away. */
  pulse(name: string): Pulse {
    const loop = { name, heartbeatMs: performance.now() };
    this.loops.add(loop);
    return { heartbeat: () => (loop.heartbeatMs = performance.now()), end: () => this.loops.delete(loop) };
  }

  problems(kind: ProbeKind): Problem[] {
    return [...this.probes].flatMap((probe) => {
      const problem = probe.kind === kind ? probe.check() : undefined;
      return problem === undefined ? [] : [{ name: probe.name, problem }];
    });
  }

  stalled(): Problem[] {
    const nowMs = performance.now();
    return [...this.loops]
      .filter(({ heartbeatMs }) => nowMs - heartbeatMs > STALL_MS)
      .map(({ name, heartbeatMs }) => ({
        name,
        problem: `no progress for ${Math.round((nowMs - heartbeatMs) / 1000)} s`,
      }));
  }
}
