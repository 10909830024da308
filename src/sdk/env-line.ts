/**
 * A line for a .env file. Loaders agree on bare and on single-quoted values, and differ on escapes, so a value that
 * would need one becomes a comment that points to the variable `instead`.
 */
export function envLine(name: string, value: string, instead: string): string {
  if (/^[\w.-]+$/.test(value)) return `${name}=${value}`;
  return /['\\\p{Cc}\uFFFD]/u.test(value)
    ? `# ${name} cannot be quoted portably. Use ${instead}.`
    : `${name}='${value}'`;
}
