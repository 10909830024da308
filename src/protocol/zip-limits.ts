const MB = 1024 * 1024;

/** What a plugin's zip may be at most. */
export const ZIP_LIMITS = { packedBytes: 100 * MB, unpackedBytes: 500 * MB, entries: 20_000 };
