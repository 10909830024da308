import { messageOf } from '../../primitives/errors.ts';
import type { Manifest } from '../../protocol/manifest.ts';
import { CORE_TOOL_NAMES, MCP_TOOLS, type McpToolAnswer } from '../../protocol/tool-contracts.ts';
import { mcpToolsMetadataSchema, toolAnswerSchema, type DeclaredTool } from '../../protocol/tools.ts';
import { Failure, listOf, parseOrFail } from '../failure.ts';
import type { JsonFile } from '../store/json-file.ts';
import { checkSchema, describeProblems, problemsOf } from './settings-rules.ts';

/** The argument that the daemon adds to a tool whose scope is `resource`. */
export const RESOURCE_ARGUMENT = 'resource';

export function toolsOf({ exports }: Manifest): DeclaredTool[] {
  const declared = exports.find(({ contract }) => contract === MCP_TOOLS);
  return (declared && mcpToolsMetadataSchema.safeParse(declared.metadata).data?.tools) ?? [];
}

/** The key at fault and what is wrong with it, if anything is. */
function problemOf(tool: DeclaredTool, earlier: readonly DeclaredTool[]): [string, string] | undefined {
  const { name, inputSchema, scope, readOnly, writeArguments } = tool;
  const { properties = {}, required = [] } = inputSchema;
  if ((CORE_TOOL_NAMES as readonly string[]).includes(name) || name in Object.prototype || name === 'then')
    return ['name', `is "${name}", which the console uses. Choose another`];
  if (earlier.some((other) => other.name === name)) return ['name', `lists "${name}" twice. Remove one`];
  if (scope === 'resource' && RESOURCE_ARGUMENT in properties)
    return ['inputSchema', `has "${RESOURCE_ARGUMENT}", which the console adds by itself. Remove it`];
  if (readOnly && writeArguments.length > 0)
    return ['writeArguments', 'cannot go with `readOnly`. Remove one of the two'];
  const unfit = writeArguments.find((key) => !(key in properties) || required.includes(key));
  if (unfit) return ['writeArguments', `names "${unfit}", which must be an optional argument of the tool`];
  try {
    checkSchema(inputSchema);
    return undefined;
  } catch (error) {
    return ['inputSchema', `is not a valid JSON Schema: ${messageOf(error)}`];
  }
}

/** Throws the first problem of the tools in a manifest. */
export function checkTools(file: JsonFile, { exports }: Manifest): void {
  for (const [position, { contract, name, metadata }] of exports.entries()) {
    if (contract !== MCP_TOOLS) continue;
    if (name) throw file.problem(['exports', position, 'name'], 'must go. One export lists all the tools');
    const path = ['exports', position, 'metadata'];
    const { data, error } = mcpToolsMetadataSchema.safeParse(metadata);
    if (error) {
      const { path: inner, message } = error.issues[0]!;
      throw file.problem([...path, ...(inner as (string | number)[])], message);
    }
    for (const [n, tool] of data.tools.entries()) {
      const problem = problemOf(tool, data.tools.slice(0, n));
      if (problem) throw file.problem([...path, 'tools', n, problem[0]], problem[1]);
    }
  }
}

/** The arguments with their defaults filled in. Throws unless they fit the tool's schema. */
export function checkedArguments(
  { name, inputSchema }: DeclaredTool,
  given: Record<string, unknown>,
): Record<string, unknown> {
  // Models often send null for what they mean to leave out.
  const args = structuredClone(
    Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null)),
  );
  // They also send an id that looks like a number as one.
  for (const [key, value] of Object.entries(args))
    if (typeof value === 'number' && inputSchema.properties?.[key]?.type === 'string')
      args[key] = String(value);
  const fields = problemsOf(inputSchema, args, 'is not an argument');
  if (Object.keys(fields).length === 0) return args;
  const known = listOf(Object.keys(inputSchema.properties ?? {})) || 'no arguments';
  const message = `${describeProblems(fields)} The tool ${name} takes ${known}.`;
  throw new Failure(400, 'bad-arguments', message, { fields });
}

export function mayChange(
  { readOnly, writeArguments }: DeclaredTool,
  args: Record<string, unknown>,
): boolean {
  if (readOnly) return false;
  return writeArguments.length === 0 || writeArguments.some((key) => (args[key] ?? false) !== false);
}

export const checkedAnswer = (tool: DeclaredTool, answer: unknown): McpToolAnswer =>
  typeof answer === 'string'
    ? { text: answer }
    : parseOrFail(toolAnswerSchema, answer, `The tool ${tool.name} must answer with a string or { text }`);
