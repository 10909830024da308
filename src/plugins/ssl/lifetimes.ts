export const DAY_MS = 86_400_000;

export const AUTHORITY_DAYS = 3650;
/** The doctor warns this long before the CA ends. */
export const AUTHORITY_WARNING_DAYS = 90;
/** Within the 398 days that the strictest clients accept. */
export const CERTIFICATE_DAYS = 365;
export const RENEWAL_DAYS = 30;

export const inDays = (days: number): Date => new Date(Date.now() + days * DAY_MS);
export const dayOf = (date: Date): string => date.toISOString().slice(0, 10);
