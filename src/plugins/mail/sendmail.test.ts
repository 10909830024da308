import { once } from 'node:events';
import { cp } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import {
  initializing,
  needs,
  ROOT,
  run,
  running,
  scratchFolder,
  sharedDaemon,
} from '../../../test/support/index.ts';
import { mailOf } from './fixtures/mail.ts';
import { parseArguments, prepareMessage } from './sendmail-input.ts';
import { sendmailCommand } from './sendmail.ts';

const SEEDED = { seed: 25, numRuns: 200 };
const SCRIPT = join(ROOT, 'dist/plugins/mail/index.mjs');
const daemon = sharedDaemon();
const mail = mailOf(daemon);
beforeAll(() => mail.enable());

/** The command goes through the environment, so that the test needs no ini quoting. */
const php = (skip, command, code) =>
  run(needs('php', skip), ['-n', '-d', 'sendmail_path=${SENDMAIL}', '-r', code], {
    env: { SENDMAIL: command },
  });
const TRY_MAIL = 'var_export(mail("root", "Odd", "x"));';

test("PHP's mail() lands in the inbox through the exported setting", async ({ skip }) => {
  const code = initializing(`ctx.endpoints.get('/ini', () => ctx.services.get('wdc.php-settings').ini());`);
  const importer = await running(daemon, 'test.php', code, { imports: [{ contract: 'wdc.php-settings' }] });
  const { sendmail_path: command } = await importer.get('/ini');
  const headers = String.raw`"From: Shop <shop@example.test>\r\nBcc: boss@example.test,\r\n log@example.test"`;
  const call = String.raw`mail('"Lovelace, Ada" <ada@example.test>', 'Grüße', "a\n.\n..b\ncafé", ${headers}, '-fbounce@example.test')`;
  expect(await php(skip, command, `var_export(${call});`)).toMatchObject({ stdout: 'true', stderr: '' });

  expect(await mail.newest()).toMatchObject({
    subject: 'Grüße',
    envelopeFrom: 'bounce@example.test',
    envelopeTo: 'ada@example.test, boss@example.test, log@example.test',
  });
  expect((await mail.newest('/text')).text).toBe('a\n.\n..b\ncafé\n');
  expect((await mail.newest('/source')).text).not.toContain('boss');
});

test('it works from a folder with an odd name', async ({ skip }) => {
  const name = `it's "é" $HOME; #1 %41`;
  const folder = join(await scratchFolder({ [`${name}/port`]: `${mail.port}\n` }), name);
  await cp(SCRIPT, join(folder, 'index.mjs'));
  const command = sendmailCommand(join(folder, 'index.mjs'), join(folder, 'port'));
  expect((await php(skip, command, TRY_MAIL)).stdout).toBe('true');
  expect(await mail.newest()).toMatchObject({ subject: 'Odd', envelopeTo: 'root@localhost' });
});

test('mail() fails while the catcher is stopped', async ({ skip }) => {
  await daemon.post('/api/services/mail/stop');
  onTestFinished(() => daemon.post('/api/services/mail/start'));
  expect(await php(skip, (await mail.get('/connection')).sendmail, TRY_MAIL)).toMatchObject({
    stdout: 'false',
    stderr: expect.stringContaining('Start Mail'),
  });
});

test('another mail server on the port is told nothing', async ({ skip }) => {
  let heard = '';
  const other = createServer((socket) =>
    socket.on('data', (piece) => (heard += piece)).write('220 relay ESMTP\r\n'),
  );
  await once(other.listen(0, '127.0.0.1'), 'listening');
  const folder = await scratchFolder({ port: String(other.address().port) });
  expect((await php(skip, sendmailCommand(SCRIPT, join(folder, 'port')), TRY_MAIL)).stdout).toBe('false');
  await once(other.close(), 'close');
  expect(heard).toBe('');
});

test('with -bs it speaks SMTP', async () => {
  const dialogue = String.raw`HELO a\r\nMAIL FROM:<>\r\nRCPT TO:<a@b>\r\nDATA\r\nSubject: Spoken\r\n\r\n.\r\nQUIT\r\n`;
  const { sendmail } = await mail.get('/connection');
  const { stdout } = await run('/bin/sh', ['-c', `printf '${dialogue}' | ${sendmail} -bs`]);
  expect(stdout.match(/^\d+/gm)).toEqual(['220', '250', '250', '250', '354', '250', '221']);
  expect((await mail.newest()).subject).toBe('Spoken');
});

test.for([
  ['-ti -f a@b', { readsHeaders: true, ignoresDots: true, sender: 'a@b', recipients: [] }],
  ['-oi -F Tim -odb c@d', { readsHeaders: false, ignoresDots: true, recipients: ['c@d'] }],
  ['-ftim@b -- -t', { readsHeaders: false, ignoresDots: false, sender: 'tim@b', recipients: ['-t'] }],
])('the arguments %s are understood', ([line, options]) => {
  expect(parseArguments(line.split(' '))).toMatchObject(options);
});

test('a body keeps its bytes, and ends at a lone dot only without -i', async () => {
  const line = fc.oneof(
    fc.constantFrom('.', '', 'Bcc: x@y'),
    fc.string({ unit: fc.constantFrom(...'a. \xe9\xff\0'.split('')) }),
  );
  const check = async (lines, ending, flags) => {
    const input = Buffer.from(['To: a@b', '', ...lines, ''].join(ending), 'latin1');
    const { recipients, content } = await prepareMessage(input, parseArguments([flags]));
    const kept = flags === '-t' && lines.includes('.') ? lines.slice(0, lines.indexOf('.')) : lines;
    expect(recipients).toEqual(['a@b']);
    expect(content.toString('latin1')).toBe(['To: a@b', '', ...kept, ''].join('\r\n'));
  };
  await fc.assert(
    fc.asyncProperty(fc.array(line), fc.constantFrom('\n', '\r\n'), fc.constantFrom('-t', '-ti'), check),
    SEEDED,
  );
});

test('no address can add an SMTP command', async () => {
  const address = fc.string({ unit: fc.constantFrom(...'a@<>"\r\n ,\\'.split(''), '=?utf-8?Q?=0D=0A?=') });
  const check = async (from, to) => {
    const { sender, recipients } = await prepareMessage(
      Buffer.alloc(0),
      parseArguments(['-f', from, '--', to]),
    );
    expect(sender + recipients.join('')).not.toMatch(/[\s<>]/);
  };
  await fc.assert(fc.asyncProperty(address, address, check), SEEDED);
});
