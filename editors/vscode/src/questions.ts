// Completes a command's options by asking the user for those that were not given.
import type * as vscode from "vscode";
import { cursorLine, hasValues, type Prompts, pick, pickUnit } from "./prompts";
import type { Invocation, RunOptions, Unit } from "./protocol";
import type { Connection } from "./server/connection";
import { RULE_SETS } from "./views/trace-messages";

export class Questions {
  constructor(
    readonly document: vscode.TextDocument,
    readonly given: Partial<Invocation>,
    private readonly connection: Connection,
    private readonly prompts: Prompts,
  ) {}

  line(): object {
    return { line: cursorLine(this.document), ...this.given };
  }

  async unit(verb: "Prove" | "Debug" | "Compile"): Promise<RunOptions> {
    if (this.given.entry) return this.given;
    return { ...this.given, entry: (await this.chooseUnit(verb)).name };
  }

  async run(verb: string): Promise<RunOptions> {
    if (hasValues(this.given)) return this.given;
    return this.prompts.runOptions(verb, this.document, await this.chooseUnit(verb), this.given);
  }

  async rules(): Promise<string> {
    const items = Object.entries(RULE_SETS).map(([name, label]) => ({ name, label }));
    return (await pick("Small steps by", items)).name;
  }

  async twoPrograms(): Promise<object> {
    if (this.given.left && this.given.right) return this.given;
    const programs = (await this.connection.units(this.document)).filter((unit) => unit.kind === "program");
    if (programs.length < 2)
      throw new Error("Comparing needs two programs in the file: program p { … } program q { … }");
    const left = await pickUnit("Compare", this.document, programs);
    const others = programs.filter((unit) => unit !== left);
    const right = await pickUnit(`Compare ${left.name} with`, this.document, others);
    return { left: left.name, right: right.name };
  }

  async approximations(): Promise<object> {
    if (this.given.range) return this.given;
    const title = "Approximations of a loop";
    const cursor = cursorLine(this.document);
    const loops = (await this.connection.units(this.document))
      .flatMap((unit) => unit.loops.map((loop) => ({ ...loop, unit })))
      .sort((a, b) => Math.abs(a.line - cursor) - Math.abs(b.line - cursor));
    if (!loops.length) throw new Error("This file has no loop to approximate.");
    const { loop } = await pick(
      title,
      loops.map((each) => ({
        loop: each,
        label: this.document.lineAt(each.line - 1).text.trim(),
        description: `line ${each.line}, in ${each.unit.name}`,
      })),
    );
    const range = await this.prompts.text(`range ${this.document.uri} ${loop.unit.name} ${loop.line}`, {
      title,
      prompt: "The start states to tabulate, such as x=0..5, y=-1..1. Leave it empty for a few small ones.",
    });
    return { line: loop.line, range };
  }

  private async chooseUnit(verb: string): Promise<Unit> {
    const all = await this.connection.units(this.document);
    const named = all.find((unit) => unit.name === this.given.entry);
    if (named) return named;
    if (this.given.entry) throw new Error(`This file has no procedure or program “${this.given.entry}”.`);
    const units = all.filter((unit) => unit.kind !== "lemma" || verb === "Prove");
    if (!units.length) throw new Error("This file has no statements, procedure or program yet.");
    return pickUnit(verb, this.document, units);
  }
}
