import { quoted } from '@fringewatch/contracts';
import { SENDER_KEYS } from '../series/describe.ts';
import { keyOfName } from '../table/columns.ts';
import { folded } from '../table/port-names.ts';
import type { Drop } from './drop.ts';
import type { Fields } from './line-shapes.ts';

/** Whether a field holds one of the values that a source's `where` asks for. */
export const isAmong = (value: string, wanted: readonly string[]): boolean =>
  wanted.some((one) => folded(one) === folded(value));

/** Refuses an instrument's readings once two senders have taken turns at one port, since their mixture is no field. */
export class SenderWatch {
  /** By port and field: the sender that was heard last, and the one before it. */
  private readonly latest = new Map<string, [now: string, before?: string]>();
  private refusal?: string;

  constructor(private readonly drop: Drop) {}

  /** `fields` are those of the line or message that the source's `where` doesn't name. */
  admits(port: string, fields: Fields): boolean {
    for (const [name, sender] of this.refusal ? [] : fields) {
      if (!SENDER_KEYS.test(keyOfName(name.slice(name.lastIndexOf('.') + 1)))) continue;
      const key = `${port}\n${name}`;
      const [now, before] = this.latest.get(key) ?? [];
      if (sender === now) continue;
      this.latest.set(key, [sender, now]);
      if (sender !== before) continue;
      const setting = `where: { ${name}: ${JSON.stringify(sender)} }`;
      this.refusal = `both ${quoted(sender)} and ${quoted(now!)} in ${quoted(name)} reach port ${port}; choose one in the source, as in ${setting}`;
    }
    if (this.refusal) this.drop('mixed-senders', this.refusal);
    return !this.refusal;
  }
}
