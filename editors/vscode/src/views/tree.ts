// A panel for a derivation or a proof. The server makes the page; it folds without scripts.
import * as vscode from "vscode";
import { columnBeside, type Snapshot } from "../documents";
import { OUTDATED, securityPolicy } from "./page";

const BANNER = `<p><mark>${OUTDATED}</mark></p>`;

export class TreePanel {
  private panel?: vscode.WebviewPanel;
  private watching?: vscode.Disposable;

  constructor(private readonly viewType: string) {}

  show(title: string, source: Snapshot, page: string): void {
    const place = { viewColumn: columnBeside(source.document), preserveFocus: true };
    const panel = this.panel ?? this.create(place);
    const secured = page.replace(/<head>/i, `$&${securityPolicy("style-src 'unsafe-inline'")}`);
    const render = () => {
      panel.title = source.isOutdated ? `${title} (out of date)` : title;
      panel.webview.html = source.isOutdated ? secured.replace(/<body[^>]*>/i, `$&${BANNER}`) : secured;
    };
    this.watching?.dispose();
    this.watching = vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document === source.document) render();
    });
    render();
    panel.reveal(undefined, true);
  }

  private create(place: { viewColumn: vscode.ViewColumn }): vscode.WebviewPanel {
    const options = { enableFindWidget: true, localResourceRoots: [], retainContextWhenHidden: true };
    this.panel = vscode.window.createWebviewPanel(this.viewType, "", place, options);
    this.panel.onDidDispose(() => {
      this.watching?.dispose();
      this.panel = undefined;
    });
    return this.panel;
  }
}
