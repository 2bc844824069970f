/** Sends a change to one of the site's routes in the API, and has the page show its effect at once. */
export type Change = (method: 'POST' | 'DELETE', path: string, body?: object) => Promise<void>;
