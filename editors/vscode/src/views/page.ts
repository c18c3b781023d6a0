// What the views share.

export const OUTDATED = "Out of date: the program has changed since.";

/** Nothing is allowed but what `allowed` lists. */
export function securityPolicy(allowed: string): string {
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; ${allowed}`;
  return `<meta http-equiv="Content-Security-Policy" content="${policy}">`;
}
