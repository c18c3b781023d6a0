// The status bar says how the server reads the file, since it guesses that from the text.
import * as vscode from "vscode";
import { currentEditor } from "./documents";
import type { Notation } from "./protocol";
import type { Connection } from "./server/connection";

function label({ bodies, assign, deref, values }: Notation): string {
  const unusual = [deref === "on" && "!x reads x", values !== "int" && values];
  return [`x ${assign} e`, `${bodies} bodies`, ...unusual.filter(Boolean)].join(" · ");
}

function explanation({ bodies, assign, deref, values }: Notation): string {
  return [
    `Assignment is written ${assign}`,
    bodies === "open"
      ? "A branch or loop body is one statement, unless brackets group several."
      : "A branch or loop body runs up to its end, fi or od.",
    deref === "on" ? "!x is the value of x." : "! means not.",
    "",
    "To read the file another way, change this and make it the first line:",
    `// imp: bodies=${bodies} deref=${deref} values=${values}`,
  ].join("\n");
}

export function showNotation(context: vscode.ExtensionContext, connection: Connection): void {
  const notations = new Map<string, Notation>();
  const item = vscode.window.createStatusBarItem("notation", vscode.StatusBarAlignment.Right, 100);
  item.name = "IMP Notation";

  function show(): void {
    const document = currentEditor()?.document;
    const notation = document && connection.isRunning ? notations.get(document.uri.toString()) : undefined;
    if (notation) {
      item.text = label(notation);
      item.tooltip = explanation(notation);
      item.show();
    } else {
      item.hide();
    }
  }

  context.subscriptions.push(
    item,
    connection.onNotation(({ uri, notation }) => {
      notations.set(uri, notation);
      show();
    }),
    connection.onStateChange(show),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => notations.delete(uri.toString())),
    vscode.window.onDidChangeActiveTextEditor(show),
    vscode.window.onDidChangeVisibleTextEditors(show),
  );
}
