// The pieces of the trace page. Strings only ever become text nodes, so a program cannot write markup.
import type { State, Step, Trace } from "../views/trace-messages";

const ELEMENTS_SHOWN = 12;
const VALUE_CHARACTERS = 60;
const OUTPUT_LINES = 200;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** An array comes as its elements that are not 0. */
function valueText(value: State[string]): string {
  if (typeof value === "string") {
    return value.length > VALUE_CHARACTERS ? `${value.slice(0, VALUE_CHARACTERS)}…` : value;
  }
  const indices = Object.keys(value).sort((a, b) => Number(a) - Number(b));
  const length = Number(indices.at(-1) ?? -1) + 1;
  if (!indices[0]?.startsWith("-") && length <= ELEMENTS_SHOWN) {
    return `[${Array.from({ length }, (_, index) => valueText(value[index] ?? "0")).join(", ")}]`;
  }
  const shown = indices
    .slice(0, ELEMENTS_SHOWN)
    .map((index) => `${index}: ${valueText(value[index] ?? "0")}`);
  return `[${shown.join(", ")}${indices.length > ELEMENTS_SHOWN ? ", …" : ""}]`;
}

function bindings(state: State, changed: string[] = []): (Node | string)[] {
  const names = new Set(changed.map((target) => target.split("[")[0]));
  return Object.entries(state).flatMap(([name, value]) => [
    element(
      "span",
      { className: names.has(name) ? "binding changed" : "binding" },
      `${name}=${valueText(value)}`,
    ),
    " ",
  ]);
}

export function heading(): HTMLElement {
  const cells = ["Step", "Rule", "Line", "Statement", "State after"].map((text) => element("th", {}, text));
  return element("thead", {}, element("tr", {}, ...cells));
}

export function row(step: Step): HTMLTableRowElement {
  const cell = (className: string, ...content: (Node | string)[]) => element("td", { className }, ...content);
  return element(
    "tr",
    { tabIndex: -1 },
    cell("number", step.step.toLocaleString("en")),
    cell("rule", step.rule),
    cell("number", String(step.line)),
    cell("statement", step.statement),
    cell("state", ...bindings(step.state, Object.keys(step.changed))),
  );
}

const fact = (name: string, ...content: (Node | string)[]) => [
  element("dt", {}, name),
  element("dd", {}, ...content),
];

export function stepFacts(step: Step): Node[] {
  return [
    ...fact("Rules", [...step.context, step.rule].join(" › ")),
    ...(step.depth ? fact("Inside", `${step.unit}, at depth ${step.depth}`) : []),
    ...fact("Left to run", step.command),
  ];
}

export function endingFacts({ outcome, message, line, state, output }: Trace): Node[] {
  const more = output.length - OUTPUT_LINES;
  const printed = [...output.slice(0, OUTPUT_LINES), ...(more > 0 ? [`… and ${more} more lines`] : [])];
  const reason = `${outcome}${line ? ` on line ${line}` : ""}: ${message}`;
  return [
    ...(outcome === "terminated" ? fact("Ends with", ...bindings(state)) : fact("Stops", reason)),
    ...(output.length ? fact("Prints", printed.join("\n")) : []),
  ];
}
