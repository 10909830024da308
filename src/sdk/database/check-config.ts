import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { ConfigProblem } from '../events.ts';
import type { DatabaseDriver } from './driver.ts';
import type { Toolbox } from './toolbox.ts';

/** Asks the server about the user's file, and finds the line at fault. */
export async function checkConfig(
  { config, displayName }: DatabaseDriver,
  tools: Toolbox,
  content: string,
): Promise<ConfigProblem | undefined> {
  const lines = content.split('\n');
  for (const [index, line] of lines.entries()) {
    const advice = config.managed.find(([pattern]) => pattern.test(line))?.[1];
    if (advice) return { message: `the console sets this, so remove the line. ${advice}`, line: index + 1 };
  }

  const scratch = await mkdtemp(join(tools.dataDir, '.check-'));
  // Beside the real file, so that what it includes is found.
  const file = `${scratch}.conf`;
  const complaintAbout = async (lineCount: number) => {
    await writeFile(file, `${lines.slice(0, lineCount).join('\n')}\n`, { mode: 0o600 });
    const complaint = await config.check(tools, basename(file), basename(scratch));
    return complaint?.replaceAll(file, config.customFile).replaceAll(basename(file), config.customFile);
  };
  try {
    let complaint = await complaintAbout(lines.length);
    if (complaint === undefined) return undefined;
    // Servers name the line for only some mistakes, so this looks for the shortest start of the file that fails.
    let [accepted, refused] = [0, lines.length];
    while (refused - accepted > 1) {
      const middle = (accepted + refused) >> 1;
      const found = await complaintAbout(middle);
      if (found === undefined) accepted = middle;
      else [refused, complaint] = [middle, found];
    }
    return { message: `${displayName} refused it: ${complaint}`, line: refused };
  } finally {
    for (const path of [file, scratch]) await rm(path, { recursive: true, force: true });
  }
}
