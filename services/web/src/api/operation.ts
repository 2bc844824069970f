import type { Readable } from 'node:stream';
import type { LiveSite } from '@fringewatch/archive/keeper';
import type { Command } from '@fringewatch/contracts';
import type { z } from 'zod';
import type { Served } from '../served.ts';
import type { Page } from './paging.ts';
import type { SchemaName } from './schemas.ts';

/** One request, from someone who may make it. */
export interface Call extends Pick<Served, 'jobs' | 'checks'> {
  sites: LiveSite[];
  /** The one that the path names. */
  live: LiveSite;
  id: string;
  query: unknown;
  body: unknown;
  url: URL;
  pageUrl: string;
  by: string;
  submit: (command: Command) => Promise<void>;
}

/** Both the routes and the OpenAPI description are made from these. */
export interface Operation {
  name: string;
  method: 'get' | 'post' | 'delete';
  path: string;
  summary: string;
  query?: z.ZodObject;
  body?: z.ZodObject;
  status?: 201 | 204;
  /** In brackets for a list. */
  gives?: SchemaName | [SchemaName];
  /** The media type, where the answer is a `Download`. */
  givesFile?: string;
  answer(call: Call): unknown;
}

export const whole = <Item>(items: Item[]): Page<Item> => ({ items, next: null });

export interface Download {
  name: string;
  content: string | Readable;
}
