// The text of a prompt such as `n=5, a=[3,1,2]`. The values are the server's to judge.
import type { Variable } from "./protocol";

const ASSIGNMENT = /[\s,;]*([^\s=:,;[\]]+(?:\[[^[\]]*\])?)\s*:?=\s*(\[[^[\]]*\]|[^\s=,;[\]]+)[\s,;]*/uy;

/** Undefined unless the whole text is assignments. */
export function parseAssignments(text: string): Record<string, string> | undefined {
  const pairs: [string, string][] = [];
  const trimmed = text.trim();
  for (ASSIGNMENT.lastIndex = 0; ASSIGNMENT.lastIndex < trimmed.length; ) {
    const [, name, value] = ASSIGNMENT.exec(trimmed) ?? [];
    if (name === undefined || value === undefined) return undefined;
    pairs.push([name, value]);
  }
  return Object.fromEntries(pairs);
}

/** The remembered assignments that still apply, and a blank value for each other variable. */
export function suggestAssignments(wanted: Variable[], remembered: Record<string, string> = {}): string {
  const entries = Object.entries(remembered);
  return wanted
    .flatMap(({ name, array }) => {
      const earlier = entries.filter(([target]) => target.split("[")[0] === name);
      return earlier.length ? earlier.map((entry) => entry.join("=")) : `${name}=${array ? "[]" : "0"}`;
    })
    .join(", ");
}
