/** Quotes text so that a POSIX shell takes it as one word, for commands that the user is shown to copy. */
export const shellWord = (text: string): string => `'${text.replaceAll("'", String.raw`'\''`)}'`;
