import { shellWord } from '../../sdk/index.ts';

/** How the user makes each system and browser trust the CA. The plugin runs none of it. */
export function trustSteps(certFile: string): { where: string; how: string; command?: string }[] {
  const file = shellWord(certFile);
  return [
    {
      where: 'Debian, Ubuntu',
      how: 'For curl, PHP and most other programs.',
      command: `sudo cp ${file} /usr/local/share/ca-certificates/webdev-console.crt && sudo update-ca-certificates`,
    },
    {
      where: 'Fedora, Arch',
      how: 'For browsers too.',
      command: `sudo trust anchor --store ${file}`,
    },
    {
      where: 'macOS',
      how: 'For Safari, Chrome and Edge too.',
      command: `sudo security add-trusted-cert -d -r trustRoot -k /Library/Keychains/System.keychain ${file}`,
    },
    {
      where: 'Windows, from WSL',
      how: 'For Chrome and Edge on Windows.',
      command: `certutil.exe -user -addstore Root "$(wslpath -w ${file})"`,
    },
    {
      where: 'Chrome and Edge on Linux',
      how: 'Needs the package libnss3-tools. Restart the browser afterwards.',
      command: `certutil -d "sql:$HOME/.pki/nssdb" -A -t C,, -n 'WebDev Console' -i ${file}`,
    },
    {
      where: 'Firefox',
      how: 'Download the CA. In Settings, Privacy & Security, View Certificates, Authorities, import it and let it identify websites.',
    },
    { where: 'Node', how: 'It has its own list of CAs.', command: `export NODE_EXTRA_CA_CERTS=${file}` },
  ];
}
