// Where the server's executables are. Nothing here needs VS Code.
import { accessSync, constants, realpathSync, statSync } from "node:fs";
import * as path from "node:path";

export interface Machine {
  isWindows: boolean;
  home: string;
  searchPath: string;
  canRun(file: string): boolean;
}

export interface PathSetting {
  user?: string;
  workspace?: string;
  folder?: string;
  isTrusted: boolean;
}

const pathsOf = (machine: Machine) => (machine.isWindows ? path.win32 : path.posix);

function executable(machine: Machine, file: string): string {
  return machine.isWindows && !pathsOf(machine).extname(file) ? `${file}.exe` : file;
}

export function canRun(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** Relative entries of the PATH are passed over: they could lead into the workspace. */
export function onPath(machine: Machine, name: string): string | undefined {
  const paths = pathsOf(machine);
  return machine.searchPath
    .split(paths.delimiter)
    .map((folder) => folder.replace(/^"(.*)"$/, "$1"))
    .filter((folder) => paths.isAbsolute(folder))
    .map((folder) => executable(machine, paths.join(folder, name)))
    .find(machine.canRun);
}

export function inEnvironment(machine: Machine, environment: string, name: string): string {
  return executable(machine, pathsOf(machine).join(environment, machine.isWindows ? "Scripts" : "bin", name));
}

/** What the setting names, if it is set. Throws if that cannot, or may not, be run. */
export function fromSetting(machine: Machine, setting: PathSetting): string | undefined {
  const written = ((setting.isTrusted ? setting.workspace : undefined) ?? setting.user)?.trim();
  if (!written) return undefined;
  const paths = pathsOf(machine);
  let file: string | undefined = written
    .replace(/^~(?=[\\/])/, () => machine.home)
    .replace(/^\$\{workspaceFolder\}/, ".");
  if (paths.basename(file) === file) {
    file = onPath(machine, file);
  } else if (!paths.isAbsolute(file)) {
    if (!setting.isTrusted) {
      throw new Error(`The setting imp.server.path is “${written}”, inside a workspace that is not trusted.`);
    }
    file = setting.folder && paths.resolve(setting.folder, file);
  }
  if (!file || !machine.canRun(executable(machine, file))) {
    throw new Error(`The setting imp.server.path is “${written}”, but there is no such executable.`);
  }
  return executable(machine, file);
}

/** `imp` is installed beside `imp-lsp`, which may be reached through a link. */
export function commandLineOf(
  machine: Machine,
  server: string,
  follow: (file: string) => string = realpathSync,
) {
  const paths = pathsOf(machine);
  const beside = [follow(server), server].map((file) =>
    executable(machine, paths.join(paths.dirname(file), "imp")),
  );
  return beside.find(machine.canRun) ?? onPath(machine, "imp");
}
