import { findProgram, PACKAGES } from '../../scripts/programs.mjs';

/** The path of an outside program. Without it, the test is skipped through `skip`, or fails when CI is true. */
export function needs(name, skip) {
  const path = findProgram(name);
  if (path) return path;
  const reason = `${name} is not installed. Install the package ${PACKAGES[name]}.`;
  if (process.env.CI === 'true') throw new Error(reason);
  console.warn(`Skipped: ${reason}`);
  return skip(true, reason);
}
