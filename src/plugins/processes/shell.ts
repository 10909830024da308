import { shellWord } from '../../sdk/index.ts';

/** `=` is left out, since it would make an assignment of a command's first word. */
const PLAIN_WORD = /^[\w@%+:,./-]+$/;

/** One word for /bin/sh that stands for exactly this text. The text must not hold a NUL character. */
export const quote = (text: string): string => (PLAIN_WORD.test(text) ? text : shellWord(text));

export const isVariableName = (name: string): boolean => /^[A-Za-z_]\w*$/.test(name);
