import {
  codeOf,
  messageOf,
  Results,
  ServiceDirectory,
  type EndpointHandler,
  type Endpoints,
} from '../../sdk/index.ts';
import { commandFrom, readBody } from './command-input.ts';
import type { CommandList } from './command-list.ts';
import { importProject } from './import-project.ts';

/** The daemon's failures reach a plugin with their code, but without their status. */
const STATUS_BY_CODE = new Map([
  ['port-in-use', 409],
  ['service-unavailable', 409],
  ['start-cancelled', 409],
  ['too-many', 409],
  ['service-not-found', 404],
  ['start-failed', 500],
  ['write-failed', 500],
]);

function keepingCodes(handler: EndpointHandler): EndpointHandler {
  return async (request, context) => {
    try {
      return await handler(request, context);
    } catch (error) {
      const code = codeOf(error) ?? '';
      const status = STATUS_BY_CODE.get(code);
      throw status ? Results.error(status, code, messageOf(error)) : error;
    }
  };
}

export function addRoutes(endpoints: Endpoints, commands: CommandList): void {
  const route = (method: keyof Endpoints, path: string, handler: EndpointHandler) =>
    endpoints[method](path, keepingCodes(handler));

  route('get', '/commands', () => commands.rows());

  route('post', '/commands', async (request) => {
    const command = await commandFrom(await readBody(request));
    const [row] = await commands.add(() => [command]);
    return { ...row, message: `Added ${command.id}. It is stopped until you start it.` };
  });

  route('get', '/commands/:id', (_, { params }) => commands.row(params['id']!));

  route('put', '/commands/:id', async (request, { params }) => {
    const body = await readBody(request);
    const row = await commands.update(params['id']!, (current) => commandFrom(body, current));
    return { ...row, message: `Saved ${row.id}.` };
  });

  route('delete', '/commands/:id', async (_, { params }) => {
    const id = params['id']!;
    await commands.remove(id);
    return { id, message: `Removed ${id}.` };
  });

  for (const action of ['start', 'stop', 'restart'] as const)
    route('post', `/commands/:id/${action}`, (_, { params }) => commands.control(params['id']!, action));

  route('post', '/import', async (request, { services }) =>
    importProject(await readBody(request), commands, services.get(ServiceDirectory)),
  );
}
