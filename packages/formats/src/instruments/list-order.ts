import { quoted } from '@fringewatch/contracts';
import type { JSONPathNode } from 'json-p3';
import { keyOfName } from '../table/columns.ts';
import { isObject } from './line-shapes.ts';

const ITEM_KEYS = /^((gateway|gw|gtw|receiver|device|sensor|node|station)(id|eui|name)?|id|eui|mac|name|address)$/;

/** Finds out that a path which picks a list's item by its place has come to mean another item. */
export class ListOrder {
  /** By port: what the items on the way to its value called themselves in the first message. */
  private readonly names = new Map<string, string>();
  /** Why no value of this source can be trusted any more. */
  fault?: string;

  check(port: string, { root, location }: JSONPathNode): void {
    let item: unknown = root;
    for (const [depth, step] of location.entries()) {
      item = (item as Record<string, unknown>)[step];
      for (const [key, name] of typeof step === 'number' && isObject(item) ? Object.entries(item) : []) {
        if (typeof name !== 'string' || !ITEM_KEYS.test(keyOfName(key))) continue;
        const place = `${port}\n${depth}\n${key}`;
        const first = this.names.get(place) ?? name;
        this.names.set(place, first);
        if (name === first) continue;
        this.fault ??=
          `the item for port ${port} was ${quoted(first)} and is now ${quoted(name)}; ` +
          `choose it by its key, as in ${location.slice(0, depth).join('.')}[?@.${key}=='{channel}']`;
      }
    }
  }
}
