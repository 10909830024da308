import { isSecret, type FieldSchema } from '../../../protocol/json-schema.ts';

/** How a field is edited. */
export type Control =
  'checkbox' | 'select' | 'number' | 'secret' | 'line' | 'text' | 'list' | 'pairs' | 'json';

const isNumeric = (field?: FieldSchema) => field?.type === 'number' || field?.type === 'integer';

export function controlOf(field: FieldSchema): Control {
  const { type, items, additionalProperties: values } = field;
  if (field.enum) return 'select';
  if (type === 'boolean') return 'checkbox';
  if (isNumeric(field)) return 'number';
  if (type === 'array') return items?.type === 'string' || isNumeric(items) ? 'list' : 'json';
  if (type === 'object') return typeof values === 'object' && values.type === 'string' ? 'pairs' : 'json';
  if (isSecret(field)) return 'secret';
  return field.format === 'multiline' ? 'text' : 'line';
}

/** Text that would not survive one line of a text area is written as a JSON string. */
const onOneLine = (text: string): string => (/^["\s]|[\n\r]|\s$/.test(text) ? JSON.stringify(text) : text);

function fromOneLine(text: string): string {
  try {
    return text.startsWith('"') ? (JSON.parse(text) as string) : text;
  } catch {
    return text;
  }
}

/** What a field's input shows for a value. */
export function toText(field: FieldSchema, value: unknown): string {
  if (value === undefined || value === null) return '';
  const control = controlOf(field);
  if (control === 'json') return JSON.stringify(value, null, 2);
  if (typeof value !== 'object') return typeof value === 'string' ? value : JSON.stringify(value);
  if (Array.isArray(value)) return value.map((item) => onOneLine(String(item)) || '""').join('\n');
  return Object.entries(value)
    .map(([name, item]) => `${name}=${onOneLine(String(item))}`)
    .join('\n');
}

function toNumber(field: FieldSchema, text: string): number {
  const { type, minimum = -Infinity, maximum = Infinity } = field;
  const value = Number(text);
  if (!Number.isFinite(value)) throw new Error(`"${text}" is not a number.`);
  if (type === 'integer' && !Number.isInteger(value)) throw new Error('Enter a whole number.');
  if (value < minimum) throw new Error(`Enter ${minimum} or more.`);
  if (value > maximum) throw new Error(`Enter ${maximum} or less.`);
  return value;
}

function toPair(line: string): [string, string] {
  const at = line.indexOf('=');
  if (at < 1) throw new Error(`"${line}" must look like NAME=value.`);
  return [line.slice(0, at).trim(), fromOneLine(line.slice(at + 1).trim())];
}

/** The value of an input's text, or `undefined` if it is empty. Throws what is wrong with it. */
export function fromText(field: FieldSchema, text: string): unknown {
  const control = controlOf(field);
  if (control === 'line' || control === 'text' || control === 'secret') return text || undefined;
  if (text.trim() === '') return undefined;
  if (control === 'checkbox') return text === 'true';
  if (control === 'select') return field.enum?.find((option) => String(option) === text);
  if (control === 'number') return toNumber(field, text);
  if (control === 'json') return JSON.parse(text);
  const lines = text.split('\n').flatMap((line) => line.trim() || []);
  if (control === 'pairs') return Object.fromEntries(lines.map(toPair));
  return lines.map((line) => (isNumeric(field.items) ? toNumber(field.items!, line) : fromOneLine(line)));
}
