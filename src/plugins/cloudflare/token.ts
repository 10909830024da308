/** Base64 of a JSON object. */
const TOKEN_LIKE = /eyJ[\w+/-]{20,}={0,2}/g;
const HIDDEN = '[token hidden]';

/** The secret is the part of a token that lets its holder run the tunnel. */
function secretIn(token: string): string | undefined {
  try {
    const { a, t, s } = JSON.parse(Buffer.from(token, 'base64').toString()) as Record<string, unknown>;
    return a && t && s && typeof s === 'string' ? s : undefined;
  } catch {
    return undefined;
  }
}

/** The tunnel token in a setting, which may be the whole command that Cloudflare's dashboard offers to copy. */
export const tokenIn = (setting = ''): string | undefined => setting.match(TOKEN_LIKE)?.find(secretIn);

/** A function that takes this token, its secret and anything that looks like a token out of a line. */
export function redactor(token = ''): (line: string) => string {
  // Without padding, which a printer of `NAME=value` pairs may drop.
  const secrets = [token, secretIn(token) ?? ''].map((secret) => secret.replace(/=+$/, '')).filter(Boolean);
  return (line) =>
    secrets.reduce((text, secret) => text.replaceAll(secret, HIDDEN), line).replaceAll(TOKEN_LIKE, HIDDEN);
}
