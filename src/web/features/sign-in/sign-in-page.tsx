import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { signIn, tokenIn, useSession } from '../../api/session.ts';
import { Button } from '../../ui/button.tsx';
import { Message } from '../../ui/message.tsx';
import { Notice } from '../../ui/states.tsx';

/** Asks the daemon first, so that a wrong token is never stored. */
async function trySignIn(text: string): Promise<void> {
  const token = tokenIn(text);
  if (!token) throw new Error('Paste the token, or the whole sign-in address.');
  const response = await fetch('/api/status', { headers: { authorization: `Bearer ${token}` } }).catch(() => {
    throw new Error('The console does not answer. Start it with `wdc start`.');
  });
  if (!response.ok)
    throw new Error('That is not the token of this console. `wdc token` prints the right one.');
  signIn(token);
}

export function SignInPage() {
  const refused = useSession((session) => session.refused);
  const [text, setText] = useState('');
  const attempt = useMutation({ mutationFn: trySignIn });
  const problem =
    attempt.error?.message ??
    (refused && attempt.isIdle && 'Your token is no longer accepted. It may have been rotated.');
  return (
    <main className="grid min-h-dvh place-items-center p-4">
      <form
        className="box flex w-full max-w-sm flex-col gap-4 p-6"
        onSubmit={(event) => {
          event.preventDefault();
          attempt.mutate(text);
        }}
      >
        <img src="/favicon.svg" alt="" className="size-9" />
        <h1 className="text-xl font-semibold tracking-tight">Sign in to WebDev Console</h1>
        <Message
          className="text-muted"
          text="Run `wdc open` to be signed in, or paste what `wdc token` prints."
        />
        <label className="flex flex-col gap-1 font-medium">
          Token
          <input
            type="password"
            autoComplete="off"
            className="input"
            value={text}
            onChange={({ target }) => setText(target.value)}
          />
        </label>
        {problem && <Notice text={problem} />}
        <Button type="submit" variant="primary" busy={attempt.isPending}>
          Sign in
        </Button>
      </form>
    </main>
  );
}
