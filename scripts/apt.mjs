import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { findProgram } from './programs.mjs';
import { run } from './project.mjs';

/** Debian's packages ask this script before they start a service. 101 means no. */
const POLICY = '/usr/sbin/policy-rc.d';
const UNITS_STARTED_AT_BOOT = '/etc/systemd/system/multi-user.target.wants';

const enabledUnits = () => (existsSync(UNITS_STARTED_AT_BOOT) ? readdirSync(UNITS_STARTED_AT_BOOT) : []);

export const canUseApt = () => process.getuid?.() === 0 && findProgram('apt-get') !== undefined;

/** Ubuntu's chromium package is only a pointer to a snap. */
export const isUbuntu = () =>
  existsSync('/etc/os-release') && /^ID.*ubuntu/m.test(readFileSync('/etc/os-release', 'utf8'));

/** Installs packages that were missing, and starts none of their services, now or at boot. @param {string[]} packages */
export function aptInstall(packages) {
  console.log(`Installing with apt, for the tests: ${packages.join(', ')}. No system service is started.`);
  // A policy that is there already is the administrator's, and is left alone.
  const ours = !existsSync(POLICY);
  const removePolicy = () => ours && rmSync(POLICY, { force: true });
  if (ours) writeFileSync(POLICY, '#!/bin/sh\nexit 101\n', { mode: 0o755 });
  process.on('exit', removePolicy);
  // With a handler, Ctrl-C ends apt and then this script, which removes the policy.
  const interrupted = () => process.exit(130);
  process.on('SIGINT', interrupted);

  const before = enabledUnits();
  const env = { DEBIAN_FRONTEND: 'noninteractive' };
  run('apt-get', ['update', '-qq'], env);
  run('apt-get', ['install', '-y', '-qq', '--no-install-recommends', ...packages], env);
  const units = enabledUnits().filter((name) => !before.includes(name));
  if (units.length > 0 && existsSync('/run/systemd/system')) run('systemctl', ['disable', '--now', ...units]);

  removePolicy();
  process.off('exit', removePolicy).off('SIGINT', interrupted);
}
