import { once } from 'node:events';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import { redactor } from './token.ts';

export const WRAPPER_FLAG = '--run-cloudflared';
/** How the wrapper gets the token. Empty for a quick tunnel. */
export const TOKEN_VARIABLE = 'WDC_TUNNEL_TOKEN';

/** cloudflared takes nearly every option from the environment too, where the user may have set some for their own. */
const OWN_VARIABLES = /^(TUNNEL_|NO_TLS_VERIFY$|NO_AUTOUPDATE$|WDC_TUNNEL_TOKEN$)/;

/**
 * Runs cloudflared and passes on its output without the token, since the daemon stores whatever a service prints.
 * Resolves to the exit code.
 */
export async function runWrapped([command = '', ...args]: string[]): Promise<number> {
  const { spawn } = await import('node:child_process');
  const token = process.env[TOKEN_VARIABLE];
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OWN_VARIABLES.test(name)));
  // The daemon signals both processes. This one stays for cloudflared's last words.
  process.on('SIGTERM', () => {});
  const child = spawn(command, args, {
    env: token ? { ...env, TUNNEL_TOKEN: token } : env,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const redact = redactor(token);
  for (const name of ['stdout', 'stderr'] as const) {
    createInterface({ input: child[name] }).on('line', (line) => process[name].write(`${redact(line)}\n`));
    // The daemon has been killed, and nobody is left to stop the tunnel.
    process[name].on('error', () => child.kill());
  }
  const [code, signal] = (await once(child, 'close')) as [number | null, NodeJS.Signals];
  return code ?? 128 + constants.signals[signal];
}
