// The library is large, so this file is loaded only when there is something to sign.
// @peculiar/x509 needs it, and must be loaded after it.
import 'reflect-metadata';
import { createPublicKey, type KeyObject } from 'node:crypto';
import * as x509 from '@peculiar/x509';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const LONGEST_COMMON_NAME = 64;
/** For clients whose clock is behind, such as a virtual machine after sleep. */
const BACKDATED_MS = 86_400_000;

const signingKeyOf = (key: KeyObject) =>
  crypto.subtle.importKey('pkcs8', key.export({ type: 'pkcs8', format: 'der' }), ALGORITHM, false, ['sign']);

async function sign(
  subject: { name: x509.Name; key: KeyObject; notAfter: Date; extensions: x509.Extension[] },
  issuer: { name: x509.Name; key: KeyObject },
): Promise<string> {
  const publicKey = new x509.PublicKey(createPublicKey(subject.key).export({ type: 'spki', format: 'der' }));
  const certificate = await x509.X509CertificateGenerator.create({
    subject: subject.name,
    issuer: issuer.name,
    notBefore: new Date(Date.now() - BACKDATED_MS),
    notAfter: subject.notAfter,
    publicKey,
    signingKey: await signingKeyOf(issuer.key),
    signingAlgorithm: ALGORITHM,
    extensions: [...subject.extensions, await x509.SubjectKeyIdentifierExtension.create(publicKey)],
  });
  return `${certificate.toString('pem')}\n`;
}

/** Resolves to PEM. */
export function signAuthority(commonName: string, key: KeyObject, notAfter: Date): Promise<string> {
  const name = new x509.Name([{ O: ['WebDev Console'] }, { CN: [commonName] }]);
  const extensions = [
    new x509.BasicConstraintsExtension(true, 0, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
  ];
  return sign({ name, key, notAfter, extensions }, { name, key });
}

/** Resolves to PEM. */
export async function signSite(
  names: string[],
  key: KeyObject,
  notAfter: Date,
  authority: { pem: string; key: KeyObject },
): Promise<string> {
  const issuer = new x509.X509Certificate(authority.pem);
  const commonName = names.slice(0, 1).filter((each) => each.length <= LONGEST_COMMON_NAME);
  const name = new x509.Name([{ O: ['WebDev Console site'] }, ...commonName.map((each) => ({ CN: [each] }))]);
  const keyId = issuer.getExtension(x509.SubjectKeyIdentifierExtension)?.keyId;
  const extensions = [
    new x509.BasicConstraintsExtension(false, undefined, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
    new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
    new x509.SubjectAlternativeNameExtension(names.map((value) => ({ type: 'dns' as const, value }))),
    new x509.AuthorityKeyIdentifierExtension(keyId ?? ''),
  ];
  return sign({ name, key, notAfter, extensions }, { name: issuer.subjectName, key: authority.key });
}
