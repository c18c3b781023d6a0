// What commands ask before they start. Typed answers are remembered for each file and unit.
import * as vscode from "vscode";
import { parseAssignments, suggestAssignments } from "./assignments";
import { editorsOf } from "./documents";
import { answered } from "./errors";
import type { RunOptions, Unit } from "./protocol";

/** A lens, a launch configuration or a key binding may bring its own values. Then nothing is asked. */
export function hasValues(given: RunOptions): boolean {
  return given.set !== undefined || given.input !== undefined;
}

export class Prompts {
  constructor(private readonly memory: vscode.Memento) {}

  /** Asks only for what the unit needs. */
  async runOptions(
    verb: string,
    document: vscode.TextDocument,
    unit: Unit,
    given: RunOptions,
  ): Promise<RunOptions> {
    const title = `${verb} ${unit.name}`;
    const key = `${document.uri} ${unit.name}`;
    const options: RunOptions = { ...given, entry: unit.name };
    if (unit.inputs.length) options.set = await this.startState(title, `set ${key}`, unit);
    if (unit.reads) {
      const prompt = "The values that `read` takes, in order, such as 1, 2, 3";
      options.input = await this.text(`input ${key}`, { title, prompt });
    }
    return options;
  }

  /** The last answer under that key comes filled in, or else `box.value`. */
  async text(key: string, box: vscode.InputBoxOptions): Promise<string> {
    const value = this.memory.get<string>(key) ?? box.value;
    const answer = answered(await vscode.window.showInputBox({ ...box, value, ignoreFocusOut: true }));
    await this.memory.update(key, answer);
    return answer;
  }

  private async startState(
    title: string,
    key: string,
    unit: Unit,
  ): Promise<Record<string, string> | undefined> {
    const answer = await vscode.window.showInputBox({
      title,
      prompt: "The start state. Every other variable is 0.",
      value: suggestAssignments(unit.inputs, this.memory.get(key)),
      ignoreFocusOut: true,
      validateInput: (text) => (parseAssignments(text) ? undefined : "Write it like this: n=5, a=[3,1,2]"),
    });
    const state = parseAssignments(answered(answer));
    await this.memory.update(key, state);
    return state;
  }
}

export function cursorLine(document: vscode.TextDocument): number {
  return (editorsOf(document)[0]?.selection.active.line ?? 0) + 1;
}

/** No question is asked when there is only one answer. */
export async function pick<Item extends vscode.QuickPickItem>(title: string, items: Item[]): Promise<Item> {
  return answered(items.length === 1 ? items[0] : await vscode.window.showQuickPick(items, { title }));
}

/** The unit at the cursor comes first, so that Enter takes it. */
export async function pickUnit(title: string, document: vscode.TextDocument, units: Unit[]): Promise<Unit> {
  const line = cursorLine(document) - 1;
  const length = ({ range }: Unit) => range.end.line - range.start.line;
  const around = units.filter(({ range }) => range.start.line <= line && line <= range.end.line);
  const first = around.sort((a, b) => length(a) - length(b))[0] ?? units.find((unit) => unit.default);
  const ordered = [...units].sort((a, b) => Number(b === first) - Number(a === first));
  const items = ordered.map((unit) => ({
    unit,
    label: unit.name,
    description: unit.name === "main" ? "the top-level statements" : unit.kind,
  }));
  return (await pick(title, items)).unit;
}
