// What the trace panel's page and the extension say to each other.

export const PAGE_SIZE = 100;
export const RULE_SETS = { imp2: "IMP2 rules", winskel: "Winskel’s rules", l1: "L1 rules" };

export type State = Record<string, string | Record<string, string>>;

/** Lines and columns count from 1, in characters. */
export interface Place {
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export interface Step extends Place {
  step: number;
  rule: string;
  context: string[];
  statement: string;
  command: string;
  state: State;
  changed: Record<string, string>;
  unit: string;
  depth: number;
}

export interface Trace {
  rules: string;
  totalSteps: number;
  steps: Step[];
  outcome: string;
  message?: string;
  line?: number;
  state: State;
  output: string[];
}

export type ToPage =
  { kind: "page"; trace: Trace; skip: number; chosen?: number } | { kind: "warning"; text: string };

export type FromPage =
  | { kind: "ready" }
  | { kind: "show"; rules?: string; step: number; choose?: boolean }
  | { kind: "choose"; step: number };
