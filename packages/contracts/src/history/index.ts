// The forms in which the archive stores a site's past and the views draw it. Browsers load these too.
export * from './layout.ts';
export * from './paths.ts';
export * from './received.ts';
export * from './sample.ts';
