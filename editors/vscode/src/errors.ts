import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";

/** For the answer to a prompt: dismissing it quietly ends the whole command. */
export function answered<Answer>(answer: Answer | undefined): Answer {
  if (answer === undefined) throw new vscode.CancellationError();
  return answer;
}

/** The action, with any failure shown to the user. Cancelling is no failure. */
export function reporting<Args extends unknown[], Result>(
  action: (...args: Args) => Result | Promise<Result>,
) {
  return async (...args: Args): Promise<Result | undefined> => {
    try {
      return await action(...args);
    } catch (error) {
      const isCancelled =
        error instanceof vscode.CancellationError ||
        (error instanceof ResponseError && error.code === LSPErrorCodes.RequestCancelled);
      const message = error instanceof Error ? error.message : String(error);
      // A notification would turn `[text](target)` in a quoted program into a link.
      if (!isCancelled) void vscode.window.showErrorMessage(message.replaceAll("](", "] ("));
      return undefined;
    }
  };
}
