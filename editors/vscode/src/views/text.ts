// Read-only documents that hold what the command line would print.
import * as vscode from "vscode";
import { columnBeside, nameOf, type Snapshot } from "../documents";
import { OUTDATED } from "./page";

const SCHEME = "imp-result";

/** The language modes of results: prose wraps, a table does not, and an outline is a program. */
export type Layout = "imp-result" | "imp-table" | "imp";

export class TextViews {
  private readonly results = new Map<string, { uri: vscode.Uri; text: string; source: Snapshot }>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();

  constructor(context: vscode.ExtensionContext) {
    context.subscriptions.push(
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
        onDidChange: this.changed.event,
        provideTextDocumentContent: (uri) => this.content(uri),
      }),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        for (const { uri, source } of this.results.values()) {
          if (source.document === document) this.changed.fire(uri);
        }
      }),
    );
  }

  /** A later result of the same title and file takes its place. */
  async show(title: string, source: Snapshot, printed: string, layout: Layout): Promise<void> {
    const { document } = source;
    const text = printed.replaceAll(document.uri.fsPath, () => nameOf(document));
    const uri = vscode.Uri.from({
      scheme: SCHEME,
      path: `/${title} (${nameOf(document)})`,
      query: `${document.uri}`,
    });
    this.results.set(uri.toString(), { uri, text, source });
    this.changed.fire(uri);
    const view = await vscode.languages.setTextDocumentLanguage(
      await vscode.workspace.openTextDocument(uri),
      layout,
    );
    await vscode.window.showTextDocument(view, { viewColumn: columnBeside(document), preserveFocus: true });
  }

  private content(uri: vscode.Uri): string {
    const result = this.results.get(uri.toString());
    if (!result) return "This result is from before VS Code was restarted. Give the command again.";
    return result.source.isOutdated ? `${OUTDATED}\n\n${result.text}` : result.text;
  }
}
