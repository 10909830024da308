export interface JsonOption {
  json?: boolean;
}

export const JSON_FLAG = ['--json', 'print JSON'] as const;

/** Prints data as JSON if asked, and otherwise the text made from it. */
export function show<T>({ json }: JsonOption, data: T, describe: (data: T) => string): void {
  console.log(json ? JSON.stringify(data, null, 2) : describe(data));
}

/** Text from plugins and services may hold codes that would act on the terminal. */
export const printable = (text: string): string => text.replaceAll(/[^\P{Cc}\n\t]/gu, '');

export function table(rows: string[][]): string {
  const cells = rows.map((row) => row.map((cell) => printable(cell).replaceAll(/\s/g, ' ')));
  const widths = (cells[0] ?? []).map((_, column) => Math.max(...cells.map((row) => row[column]!.length)));
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]!))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** The table, followed by what is wrong with any of its subjects. */
export function withErrors(text: string, subjects: { id: string; error: string | null }[]): string {
  const errors = subjects.flatMap(({ id, error }) => (error ? printable(`${id}: ${error}`) : []));
  return [text, ...errors].join('\n\n');
}
